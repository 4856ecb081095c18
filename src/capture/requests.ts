// Gives each request of an HTTP server its context, with no middleware.
import type { IncomingMessage, ServerResponse } from 'node:http';
import * as scopes from '../front/http/request-scope.lazy.js';
import { listenTo } from '../platform/channels.js';
import type { CaptureHost, Stop } from './host.js';

export function captureRequests({ guard }: CaptureHost): Stop {
  const onStart = (message: unknown): void => {
    const { request, response } = message as { request: IncomingMessage; response: ServerResponse };
    scopes.RequestScope.enter(request, response);
  };
  return listenTo('http.server.request.start', guard(onStart));
}
