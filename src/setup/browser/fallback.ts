// The browser build takes this file in place of ../fallback.ts.
import { ConsoleOutput } from '../../outputs/browser/console.js';
import { hub } from '../../pipeline/hub.js';
import { LevelRules } from '../../pipeline/level-rules.js';
import { printProblem, Reporter } from '../../pipeline/reporter.js';
import { fallbackCore } from '../fallback-core.js';

export function provideFallback(): void {
  hub.createFallback ??= () =>
    fallbackCore(new ConsoleOutput(), new LevelRules(undefined), [], new Reporter(printProblem));
}
