// What a strict TypeScript app may write beside pino-http. It is compiled, never run.
import { createServer, type IncomingMessage } from 'http';
import { addContext, createLogger, start, type Logger } from 'logferry';
import { requestLogger, type RequestSummary } from 'logferry/http';
import { createPanel } from 'logferry/panel';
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
  user?: { isAdmin: boolean };
}
export const middleware: (req: Request, res: never, next: () => void) => void = requestLogger({
  timeLevel: level,
  skip: (req: Request) => req.path === '/health',
  generateId: (req: Request) => req.path,
  fields: ({ req }: RequestSummary<Request>) => req.user,
});
createPanel({ logs: 'logs', authorize: (req: Request) => req.user?.isAdmin });
export const signIn = (req: Request) => addContext(req.user);
createServer((req, res) => {
  pinoHttp()(req, res);
  requestLogger()(req, res, () => req.log.info({ thread: req.thread }, 'm'));
});
