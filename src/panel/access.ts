import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { HttpError } from './http.js';

export interface Access {
  readonly token?: string;
  readonly allowedHosts?: readonly string[];
  authorize?(req: IncomingMessage): boolean | undefined | Promise<boolean | undefined>;
}

/** A proxy on this machine connects from loopback, whoever its client is. */
const PROXY_HEADER = /^(?:forwarded|x-forwarded-.*|x-real-ip|via)$/;

export function isSameSecret(given: unknown, secret: string): boolean {
  // Hashes, so that the time tells nothing of the length either.
  const [a, b] = [typeof given === 'string' ? given : '', secret].map((text) =>
    createHash('sha256').update(text).digest(),
  );
  return timingSafeEqual(a, b) && typeof given === 'string';
}

export function isLoopback(host: string | undefined): boolean {
  return /^(?:localhost|\[?::1\]?|(?:::ffff:)?127(?:\.\d{1,3}){3})$/i.test(host ?? '');
}

/** `isOpen` is for what holds no data and cannot carry a token: the page's files, and a preflight. */
export async function checkAccess(
  { token, allowedHosts = [], authorize }: Access,
  req: IncomingMessage,
  isOpen: boolean,
): Promise<void> {
  if (authorize && (await authorize(req)) !== true) throw new HttpError(403, 'not allowed');
  if (token !== undefined) {
    if (isOpen || isSameSecret(/^Bearer +(.*)$/i.exec(req.headers.authorization ?? '')?.[1], token))
      return;
    throw new HttpError(401, 'this needs the header "Authorization: Bearer <token>"');
  }
  if (authorize) return;
  if (!isLoopback(req.socket.remoteAddress))
    throw new HttpError(403, 'without a token, the panel answers only this machine');
  const proxyHeader = Object.keys(req.headers).find((name) => PROXY_HEADER.test(name));
  if (proxyHeader && allowedHosts.length === 0)
    throw new HttpError(
      403,
      `this request came through a proxy (it has the header ${proxyHeader}), so it may be anyone's; set --token, or token or authorize in createPanel. If the proxy checks who is asking, name its host with --allow-host or allowedHosts`,
    );
  // Another site can point its own name at 127.0.0.1, but cannot change this header.
  const host = String(req.headers.host ?? req.headers[':authority'])
    .replace(/:\d+$/, '')
    .toLowerCase();
  if (!isLoopback(host) && !allowedHosts.includes(host))
    throw new HttpError(
      403,
      `the panel does not answer to the host name ${host}; add it with --allow-host ${host}, or with allowedHosts in createPanel`,
    );
}
