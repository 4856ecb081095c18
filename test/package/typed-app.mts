// What a strict TypeScript app may write beside pino-http. It is compiled, never run.
import { createServer, type IncomingMessage } from 'http';
import { createLogger, start, type Logger } from 'logferry';
import { requestLogger } from 'logferry/http';
import { pinoHttp } from 'pino-http';

const level = process.env.LOG_LEVEL ?? 'info';
const pipeline = start({
  level,
  levels: { db: level },
  ndjson: { level },
  sampling: { keep: level },
});
pipeline.setLevel(level);
createLogger({ level }).level(level);

export const either = (log: Logger | Console) => log.info({ a: 1 }, 'm');

// As Express declares its request.
interface Request extends IncomingMessage {
  path: string;
}
export const middleware: (req: Request, res: never, next: () => void) => void = requestLogger({
  timeLevel: level,
});
createServer((req, res) => {
  pinoHttp()(req, res);
  requestLogger()(req, res, () => req.log.info({ thread: req.thread }, 'm'));
});
