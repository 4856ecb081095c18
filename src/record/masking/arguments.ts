// The arguments of a command, as an error has them.

/** The command that ioredis puts on its errors: AUTH, or another that has a password in it. */
export function isRedisLogin(command: object, args: unknown): boolean {
  const name = peek(command, 'name');
  if (typeof name !== 'string' || !Array.isArray(args)) return false;
  if (!/^(?:hello|migrate|config|acl)$/i.test(name)) return name.toLowerCase() === 'auth';
  return wordsIn(args).some((word) => /^(?:auth2?|requirepass|masterauth|setuser)$/i.test(word));
}

export function wordsIn(args: readonly unknown[]): string[] {
  const first = Array.from({ length: 16 }, (_, i) => peek(args, i));
  return first.filter((word) => typeof word === 'string');
}

/** Runs no getter, since each is run once only. */
export function peek(source: object, key: string | number): unknown {
  return Object.getOwnPropertyDescriptor(source, key)?.value;
}
