// The CPU of whole short processes, from their start to their exit.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { alternate, CLEAN_ENV, least } from '../support/harness.mjs';
import { startReceiver } from '../support/receiver.mjs';

// Within the project, where the packages resolve.
const FOLDER = fileURLToPath(new URL('../../.cache/bench/', import.meta.url));
const REPORT = `process.on('exit', () => {
  const { user, system } = process.cpuUsage();
  process.getBuiltinModule('node:fs').writeSync(3, String(user + system));
});`;
const LOG = `for (let n = 0; n < 3; n++) log.info({ n }, 'started');`;
const API = ['api', '@opentelemetry/api'];
const OURS = `logferry.start(); const log = logferry.createLogger(); ${LOG}`;

/** What each script loads, and then does. */
const SCRIPTS = {
  nothing: [[], ''],
  'the API': [[API], ''],
  pino: [[['pino', 'pino']], `const log = pino(); ${LOG}`],
  logferry: [[['* as logferry', 'logferry']], OURS],
  'the API and logferry': [[API, ['* as logferry', 'logferry']], OURS],
  'the API and logferry, OTLP': [[API, ['* as logferry', 'logferry']], OURS],
  'the API and sdk-logs': [
    [
      API,
      ['* as sdk', '@opentelemetry/sdk-logs'],
      ['* as otlp', '@opentelemetry/exporter-logs-otlp-proto'],
    ],
    `const processor = new sdk.BatchLogRecordProcessor({ exporter: new otlp.OTLPLogExporter() });
    const provider = new sdk.LoggerProvider({ processors: [processor] });
    for (let n = 0; n < 3; n++) provider.getLogger('app').emit({ body: 'started', attributes: { n } });
    provider.shutdown();`,
  ],
  'the flag': [[], ''],
};

function sourceOf(name, format) {
  const [loads, body] = SCRIPTS[name];
  const lines = loads.map(([binding, id]) =>
    format === 'mjs'
      ? `import ${binding === 'api' ? '* as api' : binding} from '${id}';`
      : `const ${binding.replace('* as ', '')} = require('${id}');`,
  );
  return [...lines, body, REPORT].join('\n');
}

/** By script, in ms. `format` is `cjs` or `mjs`. */
export async function measureStartUp(format, rounds) {
  const receiver = await startReceiver();
  mkdirSync(FOLDER, { recursive: true });
  const results = await alternate(
    Object.keys(SCRIPTS),
    rounds,
    async (name) => {
      const path = `${FOLDER}script.${format}`;
      writeFileSync(path, sourceOf(name, format));
      const ships = /OTLP|sdk-logs/.test(name);
      const flags = name === 'the flag' ? ['--import', 'logferry/register'] : [];
      const endpoint = ships || flags.length > 0 ? receiver.url : '';
      const before = receiver.delivered;
      const child = spawn(process.execPath, [...flags, path], {
        cwd: FOLDER,
        env: { ...CLEAN_ENV, OTEL_EXPORTER_OTLP_ENDPOINT: endpoint },
        stdio: ['ignore', 'pipe', 'inherit', 'pipe'],
      });
      const [cpu, , [code]] = await Promise.all([
        text(child.stdio[3]),
        text(child.stdout),
        once(child, 'close'),
      ]);
      if (code !== 0 || receiver.delivered - before !== (ships ? 3 : 0))
        throw new Error(`the script with ${name} failed`);
      return { cpu: cpu / 1000 };
    },
    least,
  );
  receiver.close();
  return Object.fromEntries(Object.entries(results).map(([name, { cpu }]) => [name, cpu]));
}
