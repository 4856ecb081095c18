import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readFileSync,
  renameSync,
  writeFileSync,
} from 'node:fs';
import { homedir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { decodeText } from '../../record/encoding.js';
import { messageOf } from '../../record/text.js';
import { reportLoss } from '../shared/bridge.js';
import { safeJson } from '../shared/records.js';
import type { Callback } from '../shared/stores.js';
import type { Log, NamedOptions } from './types.js';

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

type Target = { logger: NamedOptions };

/** Log files by the local midnight of their day. */
export type History = { dates: Record<string, string[]> };

function attempt(work: () => unknown, done: Callback | undefined): void {
  try {
    work();
  } catch (error) {
    return done?.(error as Error);
  }
  done?.(null);
}

function reportFailure(error?: Error | null): void {
  if (error) reportLoss(`Scribe's LogWriter failed: ${messageOf(error)}`);
}

export function readHistory(root: string): History {
  try {
    const { dates } = JSON.parse(decodeText(readFileSync(join(root, 'history.json'))));
    return { dates: { ...dates } };
  } catch {
    return { dates: {} };
  }
}

/** Every step is a method that users may replace. Ours finish before they return. */
export class LogWriter {
  history: History = { dates: {} };

  constructor(readonly rootPath: string) {
    this.initHistory();
  }

  initHistory(): void {
    this.history = readHistory(this.rootPath);
    if (!existsSync(join(this.rootPath, 'history.json'))) this.#saveHistory();
  }

  newFileHistory(path: string): void {
    const midnight = new Date(Date.now()).setHours(0, 0, 0, 0);
    if (this.history.dates[midnight]?.includes(path)) return;
    // Another process may have added files of its own.
    const { dates } = (this.history = {
      dates: { ...this.history.dates, ...readHistory(this.rootPath).dates },
    });
    dates[midnight] = [...new Set([...(dates[midnight] ?? []), path])];
    this.#saveHistory();
  }

  getUser(): string {
    return basename(homedir());
  }

  getPath(_target?: Target): string {
    const today = new Date(Date.now());
    return join(String(today.getFullYear()), MONTHS[today.getMonth()]);
  }

  getFile({ logger }: Target): string {
    const today = new Date(Date.now());
    const [day, year] = [today.getDate(), today.getFullYear() % 100].map((part) =>
      String(part).padStart(2, '0'),
    );
    return `${day}_${MONTHS[today.getMonth()].toLowerCase()}_${year}.${logger.name}.json`;
  }

  path(target: Target): string {
    return join(this.rootPath, this.getPath(target), this.getFile(target));
  }

  save({ opt: _opt, ...log }: Log, target: Target): void {
    const path = this.path(target);
    this.appendFile(path, `${safeJson({ ...log, args: { ...log.args } })}\n`, reportFailure);
    this.newFileHistory(path);
  }

  saveOpt(logger: NamedOptions): void {
    this.writeFile(join(this.rootPath, `${logger.name}.json`), safeJson(logger), reportFailure);
  }

  addLogger(logger: NamedOptions): void {
    this.saveOpt(logger);
  }

  createDir(path: string, done?: Callback): void {
    attempt(() => mkdirSync(dirname(path), { recursive: true }), done);
  }

  appendFile(path: string, text: string, done?: Callback): void {
    this.createDir(path, (error) =>
      error ? done?.(error) : attempt(() => appendFileSync(path, text), done),
    );
  }

  /** Atomic, so that no reader sees half of it. */
  writeFile(path: string, text: string, done?: Callback): void {
    const replace = (): void => {
      writeFileSync(`${path}.${process.pid}.tmp`, text);
      renameSync(`${path}.${process.pid}.tmp`, path);
    };
    this.createDir(path, (error) => (error ? done?.(error) : attempt(replace, done)));
  }

  #saveHistory(): void {
    this.writeFile(join(this.rootPath, 'history.json'), safeJson(this.history), reportFailure);
  }
}
