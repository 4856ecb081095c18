// Which records are taken, and what of their values.
import { Sampler } from './sampler.js';
import { WARN } from '../record/levels.js';
import { DEFAULT_LIMITS, MAX_RECORD_BYTES, type Limits } from '../record/values/limits.js';
import * as scanning from '../record/secrets/scanner.lazy.js';
import * as hiding from '../record/values/redaction.lazy.js';
import { isRedactPattern } from '../record/values/redact-option.js';
import type { ValueRules } from '../record/values/snapshot.js';
import { tagOf } from '../record/values/kinds.js';
import type { Environment } from '../options/environment.js';
import type { Section } from '../options/section.js';

export function readRedact(options: Section, key = 'redact'): readonly string[] {
  return options.list(key, 'a key name or a dotted path', isRedactPattern);
}

export interface SecretsOptions {
  /** Further secrets. Each match is masked whole. */
  patterns?: readonly RegExp[];
  /** Key names and dotted paths whose values are no secrets. `redact` still hides its own. */
  allow?: readonly string[];
}

/** With no `options`, as before `start`, the variable alone decides. */
export function readSecrets(
  options: Section | undefined,
  env: Environment,
): scanning.SecretScanner | undefined {
  if (options?.get('secrets') === undefined)
    return env.flag('LOGFERRY_SECRETS') ? new scanning.SecretScanner() : undefined;
  const secrets = options.switchable('secrets', ['patterns', 'allow']);
  if (!secrets) return undefined;
  const isPattern = (item: unknown): boolean => tagOf(Object(item)) === 'RegExp';
  return new scanning.SecretScanner(
    secrets.list<RegExp>('patterns', 'a regular expression', isPattern),
    readRedact(secrets, 'allow'),
  );
}

/** Undefined if nothing is to be hidden. */
export function redactionOf(
  patterns: readonly string[],
  secrets: scanning.SecretScanner | undefined,
): hiding.RedactionStep | undefined {
  return patterns.length > 0 || secrets
    ? hiding.RedactionStep.compile(patterns, secrets)
    : undefined;
}

/** `mayWait`: the process may never log, so what cannot be a mistake is loaded on first use. */
export function readRules(
  options: Section,
  env: Environment,
  redact: readonly string[],
  mayWait = false,
): ValueRules {
  const limits = readLimits(options, env);
  const read = (): ValueRules['redaction'] => redactionOf(redact, readSecrets(options, env));
  return mayWait && options.get('secrets') === true
    ? new LateRules(limits, read)
    : { limits, redaction: read() };
}

class LateRules implements ValueRules {
  #redaction: ValueRules['redaction'];

  constructor(
    readonly limits: Limits,
    private readonly read: () => ValueRules['redaction'],
  ) {}

  get redaction(): ValueRules['redaction'] {
    return (this.#redaction ??= this.read());
  }
}

function readLimits(options: Section, env: Environment): Limits {
  const limits = options.section('limits', Object.keys(DEFAULT_LIMITS));
  const fromEnv = (name: string): number | undefined =>
    env.integer(`OTEL_LOGRECORD_ATTRIBUTE_${name}`, 0) ?? env.integer(`OTEL_ATTRIBUTE_${name}`, 0);
  return {
    depth: limits.integer('depth', 1, 64) ?? DEFAULT_LIMITS.depth,
    attributeCount:
      limits.integer('attributeCount', 0) ??
      fromEnv('COUNT_LIMIT') ??
      DEFAULT_LIMITS.attributeCount,
    valueLength:
      limits.integer('valueLength', 0) ??
      fromEnv('VALUE_LENGTH_LIMIT') ??
      DEFAULT_LIMITS.valueLength,
    attributeBytes: limits.size('attributeBytes', 1024) ?? DEFAULT_LIMITS.attributeBytes,
    recordBytes: limits.size('recordBytes', 1024, MAX_RECORD_BYTES) ?? DEFAULT_LIMITS.recordBytes,
  };
}

export function readSampler(options: Section): Sampler | undefined {
  if (!options.get('sampling')) return undefined;
  const sampling = options.section('sampling', ['ratio', 'followTrace', 'perMessage', 'keep']);
  const perMessage = sampling.section('perMessage', ['limit', 'interval']);
  const limit = perMessage.integer('limit', 1);
  if (sampling.get('perMessage') && !limit) perMessage.fail('limit', 'is required');
  return new Sampler({
    ratio:
      sampling.checked<number>(
        'ratio',
        'a number from 0 to 1',
        (ratio) => typeof ratio === 'number' && ratio >= 0 && ratio <= 1,
      ) ?? 1,
    followTrace: sampling.flag('followTrace') ?? false,
    limit: limit ?? Infinity,
    interval: perMessage.milliseconds('interval', 1) ?? 1000,
    keep: sampling.level('keep') ?? WARN,
  });
}
