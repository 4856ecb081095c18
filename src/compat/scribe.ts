import type { IncomingMessage, ServerResponse } from 'node:http';
import { resolve } from 'node:path';
import { Console2 } from './scribe/console.js';
import { LogWriter } from './scribe/log-writer.js';
import type { ConsoleOptions, Log, NamedOptions } from './scribe/types.js';
import { webPanel } from './scribe/web-panel.js';

declare global {
  namespace NodeJS {
    interface Process {
      console: Console2;
    }
  }
}

const BASIC_LOGGERS = { log: 'white', info: 'cyan', error: 'red', warning: 'yellow', dir: 'white' };

export interface ConsoleConfig {
  console?: ConsoleOptions;
  logWriter?: false | { rootPath?: string };
  createBasic?: boolean;
}

type Request = IncomingMessage & { ip?: string };
type Middleware = (req: Request, res: ServerResponse, next: (error?: unknown) => void) => void;

export interface Scribe {
  console(config?: ConsoleConfig, writer?: LogWriter): Console2;
  webPanel(): Middleware;
  express: { logger: typeof expressLogger };
  Console2: typeof Console2;
  LogWriter: typeof LogWriter;
}

function expressLogger(
  given?: Console2 | null,
  validate?: (req: Request, res: ServerResponse) => unknown,
): Middleware {
  const console = given ?? process.console;
  if (!console) throw new Error('express.logger needs a console, or process.console');
  return (req, res, next) => {
    if (!validate || validate(req, res)) {
      const device = /mobile/i.test(req.headers['user-agent'] ?? '') ? 'MOBILE' : 'DESKTOP';
      const tags = [
        ['Express', 'cyan'],
        [req.ip ?? req.socket.remoteAddress, 'red'],
        [req.method, 'green'],
        [device, 'grey'],
      ];
      console
        .time()
        .tag(...tags.map(([msg, colors]) => ({ msg, colors })))
        .info(req.url);
    }
    next();
  };
}

export default function scribe({ rootPath = 'logs', createDefaultConsole = true } = {}): Scribe {
  const writers = new Map<string, LogWriter>();

  function createConsole(
    { console: options, logWriter = {}, createBasic = true }: ConsoleConfig = {},
    given?: LogWriter,
  ): Console2 {
    const console = new Console2(options);
    if (logWriter !== false || given) {
      const root = given?.rootPath ?? ((logWriter && logWriter.rootPath) || rootPath);
      const writer = given ?? writers.get(resolve(root)) ?? new LogWriter(root);
      writers.set(resolve(root), writer);
      console.on('newLogger', (_name: string, opt: NamedOptions) => writer.addLogger(opt));
      console.on('new', (log: Log) => writer.save(log, { logger: log.opt }));
    }
    if (createBasic)
      for (const [name, colors] of Object.entries(BASIC_LOGGERS)) console.addLogger(name, colors);
    return console;
  }

  if (createDefaultConsole) process.console = createConsole();
  return {
    console: createConsole,
    webPanel: () => webPanel(() => [...writers.values()].map((writer) => writer.rootPath)),
    express: { logger: expressLogger },
    Console2,
    LogWriter,
  };
}
