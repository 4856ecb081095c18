// The resource of `start`. It learns after the start: from detectors that were still at work, and
// from the app's spans, so that logs and traces name the same service and instance.
import type { Context } from '@opentelemetry/api';
import type { Environment } from '../options/environment.js';
import type { Section } from '../options/section.js';
import { backgroundTimer } from '../platform/runtime.js';
import { apiGlobals } from '../record/api-globals.js';
import { Resource } from '../record/record.js';
import { messageOf } from '../record/text.js';
import { spanOf } from '../record/trace.js';
import { isBag, type Bag } from '../record/values/kinds.js';
import { resourceFromEnvironment } from './environment.js';
import { resourceFields } from './fields.js';
import { readGiven, type GivenResource } from './given.js';

/** How long records wait for detectors. What comes later is on the later records. */
const MAX_DETECTION_MS = 2000;

/** `detected` is what the runtime says of itself. Anything else overrides it. */
export function readProcessResource(options: Section, env: Environment, detected: Bag): Resource {
  const service = options.text('service');
  const given = readGiven(
    options.checked<Bag>('resource', 'an object of attributes', isBag) ?? {},
    (key, error) => env.warn(`the resource attribute ${key} is left out: ${messageOf(error)}`),
  );
  const defaults = { ...detected, ...resourceFromEnvironment(env) };
  return new Knowledge(defaults, given, service ? { 'service.name': service } : {}).current;
}

/** One state of the resource. Encoders cache by identity, so each change makes a new one. */
class ProcessResource extends Resource {
  readonly #knowledge: Knowledge;

  constructor(knowledge: Knowledge, attributes: Bag, schemaUrl: string | undefined) {
    super(resourceFields(attributes), schemaUrl);
    this.#knowledge = knowledge;
  }

  override get detection(): Promise<void> | undefined {
    return this.#knowledge.detection;
  }

  override latest(context?: Context): Resource {
    const knowledge = this.#knowledge;
    if (context !== undefined && knowledge.looksAtSpans) knowledge.lookAt(context);
    return knowledge.current;
  }
}

class Knowledge {
  current: Resource;
  detection: Promise<void> | undefined;
  looksAtSpans = true;
  /** In rising precedence. */
  readonly #parts: { defaults: Bag; traced: Bag; given: Bag; named: Bag };
  readonly #schemaUrl: string | undefined;

  constructor(defaults: Bag, given: GivenResource, named: Bag) {
    this.#parts = { defaults, traced: {}, given: given.known(), named };
    this.#schemaUrl = given.schemaUrl;
    this.current = this.#build();
    // Only in SDK 1 does the provider show its resource.
    const provider = apiGlobals()?.trace as { getDelegate?(): unknown } | undefined;
    const traced = this.#takeService(() => provider?.getDelegate?.(), true);
    const detected = given.later?.then((all) => this.#learn('given', all));
    if (!traced && !detected) return;
    this.detection = new Promise<unknown>((resolve) => {
      backgroundTimer(() => resolve(undefined), MAX_DETECTION_MS);
      void Promise.all([traced, detected]).then(resolve);
    }).then(() => (this.detection = undefined));
  }

  /** A recording span of the SDK is a `ReadableSpan`, which has the resource. */
  lookAt(context: Context): void {
    const span = spanOf(context);
    if (span !== undefined && 'resource' in span) void this.#takeService(() => span, false);
  }

  /** Returns a promise if the service is not known yet. A record in the making cannot wait. */
  #takeService(owner: () => unknown, canWait: boolean): Promise<void> | undefined {
    try {
      const { resource } = Object(owner());
      if (!hasAttributes(resource)) return undefined;
      this.looksAtSpans = false;
      const { known, later, complains } = readGiven(resource, () => {});
      const waits = canWait && complains;
      if (!waits) this.#learn('traced', serviceOf(known()));
      const learnt = later?.then((all) => this.#learn('traced', serviceOf(all)));
      return waits ? learnt : undefined;
    } catch {
      // Another tracer's object, which is not what it looks like.
      this.looksAtSpans = false;
      return undefined;
    }
  }

  #learn(part: 'traced' | 'given', attributes: Bag): void {
    this.#parts[part] = attributes;
    this.current = this.#build();
  }

  #build(): Resource {
    const { defaults, traced, given, named } = this.#parts;
    return new ProcessResource(
      this,
      { ...defaults, ...traced, ...given, ...named },
      this.#schemaUrl,
    );
  }
}

function hasAttributes(resource: unknown): resource is object {
  return typeof resource === 'object' && resource !== null && 'attributes' in resource;
}

/** What a tracer says when it was told nothing does not override the environment. */
function serviceOf(attributes: Bag): Bag {
  // Sentry's tracer describes Sentry: the name is its runtime's, and the version its own.
  if (attributes['service.namespace'] === 'sentry') return {};
  return Object.fromEntries(
    Object.entries(attributes).filter(
      ([key, value]) => key.startsWith('service.') && !String(value).startsWith('unknown_service'),
    ),
  );
}
