// An app written for pino, with only its import changed. It is compiled, never run.
import { createServer } from 'node:http';
import Fastify from 'fastify';
import pino, {
  destination,
  stdSerializers,
  type Level,
  type Logger,
  type LoggerOptions,
} from 'logferry/compat/pino';
import { LoggerModule } from 'nestjs-pino';
import type { Logger as RealLogger } from 'pino';
import { pinoHttp } from 'pino-http';

import Aliased = pino.Logger;

declare module 'logferry/compat/pino' {
  interface LogFnFields {
    forbidden?: never;
  }
}

const options: LoggerOptions = {
  level: process.env.LEVEL ?? ('info' satisfies Level),
  base: undefined,
  timestamp: pino.stdTimeFunctions.isoTime,
  redact: { paths: ['a'], censor: (value, path) => `${path.join()}${value}` },
  serializers: { err: stdSerializers.wrapErrorSerializer(({ message }) => ({ message })) },
  formatters: {
    level: (label) => ({ label }),
    bindings: ({ pid }) => ({ pid }),
    log: (fields) => fields,
  },
  mixin: (_fields, level, logger) => ({ label: logger.levels.labels[level] }),
  hooks: {
    logMethod(args, method) {
      method.apply(this, args);
    },
  },
  transport: { targets: [{ target: 'pino/file', level: 'warn', options: { destination: 1 } }] },
};
const log: Logger = pino(options);
const child: Aliased = log.child({ a: 1 }, { level: 'debug', msgPrefix: '> ' });
child.info({ a: 1 }, 'a %s', 'b');
child.on('level-change', (label, value) => label.length + value);
Promise.resolve().catch((error: unknown) => child.error(error));
// @ts-expect-error
child.info({ forbidden: 1 });
// @ts-expect-error
child.audit('no such level');

export function onEither(either: Logger | Console) {
  either.info({ a: 1 }, 'm');
  either.error('failed %d times', 2);
}
export function wrapped<Fields extends object, Text extends string>(fields: Fields, text: Text) {
  log.info(fields, text);
  log.info(text, 1);
}
export const passOn = (...args: Parameters<pino.LogFn>) => log.info(...args);
// @ts-expect-error
log.info({ a: 1 }, { b: 2 });

const custom = pino({ customLevels: { audit: 35 } }, destination({ dest: 'a.log', sync: false }));
custom.child({}, { customLevels: { notice: 36 } }).notice('a');
custom.audit('a');
const streams: pino.StreamEntry[] = [{ level: 'warn', stream: process.stderr }];
pino({}, pino.multistream(streams, { dedupe: true })).flush();
pino(pino.transport({ target: 'pino-pretty' }).on('ready', () => {}));

export const real: RealLogger = log;
createServer(pinoHttp({ logger: log }));
Fastify({ loggerInstance: log }).log.info('a');
LoggerModule.forRoot({ pinoHttp: { logger: log } });
