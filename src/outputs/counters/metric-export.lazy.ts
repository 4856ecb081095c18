// `counters.otlp`: sends the totals as OTLP metrics, by the transport that sends logs. The official
// metrics SDK accepts only one minor version of the API, which would bind the app to that one.
import type { Environment } from '../../options/environment.js';
import { MAX_DELAY_MS, Section } from '../../options/section.js';
import { isBag } from '../../record/values/kinds.js';
import { NETWORK_KEYS, readNetwork } from '../otlp/transport/options.js';
import { backgroundTimer } from '../../platform/runtime.js';
import { cancel, type Timer } from '../../platform/timers.js';
import { Deadline, finishesBy, retryDelay } from '../../platform/waiting.js';
import type { Report } from '../../record/problems.js';
import { Resource } from '../../record/record.js';
import { counted, messageOf } from '../../record/text.js';
import { resourceFields } from '../../resource/fields.js';
import { OwnRequests } from '../otlp/own-requests.js';
import { NetworkTransport, type NetworkConfig } from '../otlp/transport/network.js';
import type { Acceptance } from '../otlp/transport/transport.js';
import { metricRequest, metricRequestAsJson, type Temporality } from './metric-request.js';
import type { Series, Tally } from './tally.js';

const TEMPORALITY = 'OTEL_EXPORTER_OTLP_METRICS_TEMPORALITY_PREFERENCE';

const FIRST_RETRY_MS = 500;

export interface MetricExportConfig extends NetworkConfig {
  /** Milliseconds between exports. */
  readonly interval: number;
  readonly temporality: Temporality;
}

export class MetricExport {
  readonly #config: MetricExportConfig;
  readonly #tally: Tally;
  readonly #source: Resource;
  readonly #report: Report;
  readonly #transport: NetworkTransport;
  readonly #ownRequests = new OwnRequests();
  /** With delta temporality, the counts that have arrived. What fails is part of the next delta. */
  #sent = new Map<Series, number>();
  #start = Date.now();
  /** Fixed at the first export, since a back end takes another resource for another series. */
  #resource: Resource | undefined;
  #last = Promise.resolve(true);
  #timer: Timer | undefined;
  #closed = false;

  constructor(config: MetricExportConfig, tally: Tally, resource: Resource, report: Report) {
    this.#config = config;
    this.#tally = tally;
    this.#source = resource;
    this.#report = report;
    this.#transport = new NetworkTransport(config, metricRequestAsJson);
    this.#schedule();
  }

  async flush(deadline: Deadline): Promise<boolean> {
    if (this.#closed) return true;
    const exported = this.#export();
    return (await finishesBy(deadline, () => exported, this.#fail)) && exported;
  }

  async shutdown(deadline: Deadline): Promise<boolean> {
    const delivered = await this.flush(deadline);
    this.#closed = true;
    cancel(this.#timer);
    await this.#transport.shutdown();
    return delivered;
  }

  #schedule(): void {
    if (this.#closed) return;
    const exportAndRepeat = (): void => void this.#export().then(() => this.#schedule());
    this.#timer = backgroundTimer(exportAndRepeat, this.#config.interval);
  }

  /** One at a time, so that totals arrive in order. */
  #export(): Promise<boolean> {
    return (this.#last = this.#last.then(() => this.#collectAndSend()).catch(this.#fail));
  }

  async #collectAndSend(): Promise<boolean> {
    await this.#source.detection;
    const { temporality } = this.#config;
    const counts = new Map(this.#tally.series.map((one) => [one, one.count]));
    const series = [...counts]
      .map(([one, count]) => ({ ...one, count: count - (this.#sent.get(one) ?? 0) }))
      .filter(({ count }) => count > 0);
    if (series.length === 0 || this.#closed) return true;
    const end = Date.now();
    this.#resource ??= withInstanceId(this.#source.latest());
    const { rejected, message } = await this.#send(
      metricRequest(this.#resource, { series, start: this.#start, end, temporality }),
    );
    // OTLP forbids sending again what a partial success left out.
    if (temporality === 'delta') [this.#sent, this.#start] = [counts, end];
    const { name } = this.#transport;
    if (rejected > 0) {
      const problem = `${name} rejected ${counted(rejected, 'data point')} of the counters`;
      this.#report('export_failed', `${problem}: ${message || 'no reason given'}`);
    } else if (message) this.#report('export_warning', `${name}: ${message}`);
    return rejected === 0;
  }

  /** Tries again while the timeout allows, and never past the next export. */
  async #send(request: Buffer): Promise<Acceptance> {
    const deadline = new Deadline(Math.min(this.#config.target.timeout, this.#config.interval));
    for (let failures = 1; ; failures++) {
      const outcome = await this.#ownRequests.run(() => this.#transport.send(request));
      if (outcome.kind === 'accepted') return outcome;
      const delay = Math.max(outcome.delay ?? 0, retryDelay(failures, FIRST_RETRY_MS, Infinity));
      if (outcome.kind !== 'retry' || delay >= deadline.left()) throw new Error(outcome.message);
      await new Promise<void>((resolve) => backgroundTimer(resolve, delay));
      if (this.#closed) throw new Error(outcome.message);
    }
  }

  readonly #fail = (error: unknown): false => {
    const problem = `cannot deliver counters to ${this.#transport.name}: ${messageOf(error)}`;
    if (!this.#closed) this.#report('export_failed', problem, 0, error);
    return false;
  };
}

/** Without an id, a back end takes the totals of several processes for one series. */
function withInstanceId({ attributes, schemaUrl }: Resource): Resource {
  const id = resourceFields({ 'service.instance.id': crypto.randomUUID() });
  return new Resource(id.merge(attributes), schemaUrl);
}

/** Goes where the logs go, with their credentials, unless it has an endpoint of its own. */
export function readExport(
  counters: Section,
  options: Section,
  logsEnv: Environment,
): MetricExportConfig | undefined {
  const own = counters.switchable('otlp', [...NETWORK_KEYS, 'timeout', 'interval']);
  if (!own) return undefined;
  const env = logsEnv.forSignal('metrics');
  const logs = options.get('otlp');
  const inherited =
    own.get('endpoint') === undefined && isBag(logs) ? new Section('otlp', logs) : undefined;
  const merged = Object.fromEntries(
    NETWORK_KEYS.map((key) => [key, own.get(key) ?? inherited?.get(key)]),
  );
  const timeout =
    own.delay('timeout') ?? env.otlp('TIMEOUT', (name) => env.integer(name, 0)) ?? 10_000;
  const interval =
    own.delay('interval', 100) ?? env.integer('OTEL_METRIC_EXPORT_INTERVAL', 100) ?? 60_000;
  return {
    ...readNetwork(new Section(counters.nameOf('otlp'), merged), env, timeout || Infinity),
    interval: Math.min(interval, MAX_DELAY_MS),
    temporality:
      env.choice(TEMPORALITY, ['cumulative', 'delta', 'lowmemory']) === 'delta'
        ? 'delta'
        : 'cumulative',
  };
}
