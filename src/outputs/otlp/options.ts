// Whether OTLP is on. The rest of it is loaded only if it is.
import { splitList, type Environment } from '../../options/environment.js';
import type { Output } from '../../record/output.js';
import type { GivenOptions, OpenOutput, OutputKind } from '../kind.js';
import { openedByFirstRecord } from '../late-output.js';
import * as opening from './open.lazy.js';
import * as settings from './settings.lazy.js';

const EXPORTERS = ['otlp', 'otlp/stdout', 'console', 'none'];

export const otlpOutput: OutputKind = {
  key: 'otlp',
  read({ options, env, mayExport, meterProvider, isPreload }) {
    const given = options.get('otlp');
    const exporter = given === undefined ? exporterFrom(env) : 'otlp';
    if (given === false || exporter === undefined) return [];
    const otlp = settings.readOtlp(options, env, exporter);
    const open: OpenOutput = (host) => {
      const openNow = (): Output => opening.openOtlp(otlp, meterProvider, host);
      // A spool may hold an earlier run's records.
      const output = isPreload && !otlp.spool ? openedByFirstRecord(openNow) : openNow();
      return { output, levels: otlp.levels };
    };
    return mayExport
      ? [Object.assign(open, { destination: settings.nameOf(otlp.destination) })]
      : [];
  },
};

/** True if stdout is to carry OTLP's lines, and no others. */
export function takesOverStdout({ options, env, mayExport }: GivenOptions): boolean {
  const asked = splitList(env.text('OTEL_LOGS_EXPORTER')?.toLowerCase());
  const isAlone = !asked.includes('otlp') && !asked.includes('console');
  return mayExport && options.get('otlp') === undefined && asked.includes('otlp/stdout') && isAlone;
}

function exporterFrom(env: Environment): string | undefined {
  const name = 'OTEL_LOGS_EXPORTER';
  const asked = splitList(env.text(name)?.toLowerCase()).filter((exporter) => {
    return (
      EXPORTERS.includes(exporter) ||
      env.ignore(`"${exporter}" in ${name}`, `there are ${EXPORTERS.join(', ')}`)
    );
  });
  if (asked.length === 0) return env.otlp('ENDPOINT', (endpoint) => env.text(endpoint)) && 'otlp';
  const [first, second] = ['otlp', 'otlp/stdout'].filter((exporter) => asked.includes(exporter));
  if (second) env.ignore(`"${second}" in ${name}`, 'there is one OTLP output');
  return first;
}
