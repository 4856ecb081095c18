import type { IncomingMessage } from 'node:http';
import { Section } from '../options/section.js';
import type { Counters } from '../outputs/counters/types.js';
import { BACKEND, type LineStore } from '../stores/store.js';
import type { Store } from '../stores/types.js';
import { printProblem, Reporter } from '../core/reporter.js';
import { messageOf } from '../record/text.js';
import { countersInFile } from './counter-sources.js';
import { panelHandler, type PanelHandler, type PanelParts } from './handler.js';
import { setOfPath, setOfSource } from './sources.js';

const KEYS = ['logs', 'counters', 'token', 'allowedHosts', 'authorize', 'stylesheet', 'basePath'];

export interface PanelOptions {
  /** Stores, and paths of files or folders. */
  logs?: Store | string | readonly (Store | string)[];
  /** `pipeline.counters`, or the path of a counter file. */
  counters?: Counters | string;
  /** Asked of every client. Without it or `authorize`, the panel answers only this machine. */
  token?: string;
  /** Host names to answer to beside localhost, behind a local proxy that checks who is asking. */
  allowedHosts?: readonly string[];
  /** Your app's own check, in place of the one for this machine. `req` may have your framework's type. */
  authorize?(this: void, req: IncomingMessage): boolean | undefined | Promise<boolean | undefined>;
  /** The path of a CSS file to add. */
  stylesheet?: string | URL;
  /** Where it is mounted, for a server that leaves that on `req.url`, as node:http does. */
  basePath?: string;
}

export const { report: reportToStderr } = new Reporter(printProblem);

/** The panel as a request handler: `app.use('/logs', createPanel({ logs: store }))`. */
export function createPanel(options: PanelOptions): PanelHandler {
  return panelHandler(readPanelOptions(options));
}

export function readPanelOptions(given: PanelOptions): PanelParts {
  const options = new Section(
    'createPanel',
    { ...given, logs: given?.logs && [given.logs].flat() },
    KEYS,
  );
  const opened = <T>(key: string, open: () => T): T => {
    try {
      return open();
    } catch (error) {
      return options.fail(key, `cannot be opened: ${messageOf(error)}`);
    }
  };
  const sets = options
    .list<LineStore | string>(
      'logs',
      'a store or a path',
      (item) => typeof item === 'string' || BACKEND in Object(item),
    )
    .map((item) =>
      opened('logs', () =>
        typeof item === 'string'
          ? setOfPath(item, reportToStderr)
          : setOfSource(item[BACKEND].source, reportToStderr),
      ),
    );
  const path = typeof given?.counters === 'string' ? given.counters : undefined;
  const counters = path
    ? opened('counters', () => countersInFile(path, reportToStderr))
    : options.instance<Counters>('counters', 'pipeline.counters or a path', ['query', 'breaches']);
  if (sets.length === 0 && !counters) options.fail('logs', 'or counters is required');
  return {
    sets: () => sets,
    counters,
    token: options.text('token'),
    allowedHosts: options
      .list<string>('allowedHosts', 'a host name', (host) => typeof host === 'string')
      .map((host) => host.toLowerCase()),
    authorize: options.callback('authorize'),
    stylesheet: options.path('stylesheet'),
    basePath: options.checked(
      'basePath',
      'a path that starts with /',
      (base) => typeof base === 'string' && base.startsWith('/'),
    ),
  };
}
