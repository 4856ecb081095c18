// The value rules. Everything that can run user code (getters, toJSON, serializers, proxies) runs
// here, once, before any output sees the record. That is why a getter may itself log, and why the
// encoders need no guards.
import { isErrorKey } from '../errors.js';
import { Fields, type Value } from '../fields.js';
import { NO_KEYS, type Shape } from '../shape.js';
import { Answer, MAX_ANSWER_BYTES } from './client-errors.js';
import { isSocket } from './hidden-state.js';
import { isUsableKey, KEY_REPAIR_BOUND, repairKeys } from './keys.js';
import { MORE_KEY, moreMarker, type Limits } from './limits.js';
import { REDACTED } from './redact-option.js';
import type { RedactionStep } from './redaction.js';
import { shrink } from './shrink.js';
import { sizeBound, UNIT_BOUND, VALUE_BOUND } from './size.js';
import { isError, isPlainObject, read, tagOf, throwsMarker, type Bag } from './kinds.js';
import {
  describeError,
  describeInstance,
  hasOwnRule,
  leafOf,
  MAP_TAGS,
  topLevelOf,
} from './special-objects.js';

export interface ValueRules {
  readonly limits: Limits;
  readonly redaction: RedactionStep | undefined;
}

/** Functions, by top-level field name, that say what to log in place of the field's value. */
// oxlint-disable-next-line no-explicit-any -- each serializer names the type that it takes
export type Serializers = Record<string, (value: any) => unknown>;

/** Undefined: no redaction. Null: this value is secret. */
type Step = RedactionStep | undefined | null;

/**
 * The walk stops at this multiple of the record limit. Sizes here are upper bounds, so it has
 * seen more than can fit, and a vast or endlessly branching value costs bounded time.
 */
const WALK_FACTOR = 6;

/** What a top-level field may still walk after an earlier one has used everything up. */
const LEAST_WALK = 16 * 1024;

const { hasOwnProperty } = Object.prototype;

/** Copies the values of one log call. */
export class Snapshot {
  /** See `LogRecord.size`. */
  size = 0;
  truncated = false;
  droppedCount = 0;
  /** Something was masked, or left out unsearched. */
  hasRedacted = false;
  private readonly rules: ValueRules;
  private stopAt = 0;
  private top: object | undefined = undefined;
  private ancestors: object[] | undefined = undefined;

  constructor(rules: ValueRules) {
    this.rules = rules;
  }

  /** If not, no field is an error. */
  get hasMetObject(): boolean {
    return this.ancestors !== undefined;
  }

  /** A record's body, or anything else that has no key. */
  value(value: unknown): Value | undefined {
    return this.take(value, this.rules.redaction, 0);
  }

  /** The top-level fields that `source` gives. */
  fields(source: object, serializers: Serializers | undefined): Fields {
    this.top = source;
    try {
      const plain = typeof (source as Bag).toJSON !== 'function' && isPlainObject(source);
      return this.members(
        plain ? (source as Bag) : topLevelOf(source),
        this.rules.redaction,
        0,
        serializers,
      );
    } catch (thrown) {
      const fields = new Fields();
      this.put(fields, 'fields', this.value(throwsMarker(thrown)));
      return fields;
    } finally {
      this.top = undefined;
    }
  }

  /** The own fields of an object, whose values are at `depth`. At 0 it is the record's own. */
  private members(
    source: Bag,
    step: RedactionStep | undefined,
    depth: number,
    serializers: Serializers | undefined,
  ): Fields {
    const values: Value[] = [];
    const { attributeCount } = this.rules.limits;
    // Keys are listed one by one only once they have left the known shapes.
    let shape: Shape = NO_KEYS;
    let keys: string[] | undefined;
    let left = 0;
    // V8 serves for-in with this guard from the object's cached keys, with no look-up per field.
    for (const key in source) {
      if (!hasOwnProperty.call(source, key)) continue;
      if (
        depth === 0
          ? values.length >= attributeCount && !isErrorKey(key)
          : this.size > this.stopAt && this.isPastAllowance(values.length)
      ) {
        left++;
        continue;
      }
      let raw: unknown;
      try {
        raw = source[key];
        if (serializers !== undefined && raw !== undefined && Object.hasOwn(serializers, key))
          raw = serializers[key](raw);
      } catch (thrown) {
        raw = throwsMarker(thrown);
      }
      const value = this.take(raw, step?.enterField(source, key, raw), depth);
      if (value === undefined) continue;
      this.size += key.length * UNIT_BOUND;
      values.push(value);
      const next: Shape | undefined = keys === undefined ? shape.plus(key) : undefined;
      if (next !== undefined) shape = next;
      else (keys ??= shape.copyKeys()).push(key);
    }
    if (keys !== undefined || left > 0 || step?.secrets?.hasMetSecretKey)
      return this.unusualMembers(new Fields(keys ?? shape.copyKeys(), values), depth, left);
    shape.uses++;
    return new Fields(shape.keys, values, shape);
  }

  private unusualMembers(fields: Fields, depth: number, left: number): Fields {
    if (depth === 0) this.droppedCount += left;
    else if (left > 0) this.put(fields, MORE_KEY, this.more(left));
    if (this.rules.redaction?.secrets?.hasMetSecretKey) return this.repairKeys(fields);
    return left === 0 && fields.keys.every(isUsableKey) ? fields : this.repairKeys(fields);
  }

  private put(fields: Fields, key: string, value: Value | undefined): void {
    if (value === undefined) return;
    this.size += key.length * UNIT_BOUND;
    fields.add(key, value);
  }

  private repairKeys(fields: Fields): Fields {
    if (this.rules.redaction?.secrets?.maskKeys(fields.keys)) {
      this.hasRedacted = true;
      this.size += sizeBound(fields.keys);
    }
    this.size += fields.keys.length * KEY_REPAIR_BOUND;
    repairKeys(fields.keys);
    return fields;
  }

  private take(value: unknown, step: Step, depth: number): Value | undefined {
    if (step === null) return value === undefined ? undefined : this.secret(value);
    if (typeof value === 'string')
      return this.text(step === undefined ? value : this.masked(value, step, false));
    if (typeof value === 'number' || typeof value === 'boolean' || value === null) {
      this.size += VALUE_BOUND;
      return value;
    }
    return typeof value === 'object' ? this.object(value, step, depth) : this.rare(value, step);
  }

  private text(text: string): string {
    this.size += VALUE_BOUND + text.length * UNIT_BOUND;
    return text;
  }

  private masked(text: string, step: RedactionStep, isUrl: boolean): string {
    const masked = step.mask(text, isUrl);
    if (masked !== text) this.hasRedacted = true;
    return masked;
  }

  private secret(value: unknown): string {
    const secrets = this.rules.redaction?.secrets;
    if (secrets !== undefined && value !== REDACTED) secrets.counts.name++;
    this.hasRedacted = true;
    return this.text(REDACTED);
  }

  private rare(value: unknown, step: Step): Value | undefined {
    if (value === undefined) return undefined;
    if (typeof value === 'bigint' && BigInt.asIntN(64, value) === value) {
      this.size += VALUE_BOUND;
      return value;
    }
    if (typeof value !== 'function') return this.take(String(value), step, 0);
    const name = read(value, 'name');
    return this.text(`[Function: ${(typeof name === 'string' && name) || 'anonymous'}]`);
  }

  private object(value: object, step: RedactionStep | undefined, depth: number): Value | undefined {
    const ancestors = (this.ancestors ??= []);
    if (value === this.top || ancestors.includes(value)) return this.text('[Circular]');
    if (ancestors.length === 0) {
      this.stopAt = Math.max(this.rules.limits.recordBytes * WALK_FACTOR, this.size + LEAST_WALK);
    }
    ancestors.push(value);
    try {
      if (typeof (value as Bag).toJSON !== 'function' || hasOwnRule(value)) {
        return this.byKind(value, step, depth);
      }
      const json: unknown = (value as { toJSON(): unknown }).toJSON();
      // As in JSON.stringify, what toJSON returns is not asked for its own toJSON.
      return typeof json === 'object' && json !== null
        ? this.byKind(json, step, depth)
        : this.take(json, step, depth);
    } catch (thrown) {
      return this.take(throwsMarker(thrown), step, depth);
    } finally {
      ancestors.pop();
    }
  }

  private byKind(value: object, step: RedactionStep | undefined, depth: number): Value | undefined {
    if (Array.isArray(value)) return this.list(value, value.length, step, depth);
    if (isPlainObject(value)) return this.properties(value as Bag, step, depth);
    if (isError(value)) return this.error(describeError(value), step, depth);
    if (value instanceof Answer) return this.answer(value, step, depth);
    const tag = tagOf(value);
    if (tag === 'Date') return this.text((value as Date).toJSON() ?? 'Invalid Date');
    if (tag === 'URL')
      return this.text(step ? this.masked(String(value), step, true) : String(value));
    if (tag === 'Set')
      return this.list([...(value as Set<unknown>)], (value as Set<unknown>).size, step, depth);
    if (MAP_TAGS.has(tag)) return this.entries(value as Map<unknown, unknown>, step, depth);
    const leaf = leafOf(value, tag);
    if (leaf instanceof Uint8Array) return this.bytes(leaf);
    if (leaf !== undefined) return this.take(leaf, step, depth);
    if (ArrayBuffer.isView(value))
      return this.list(value, (value as Int8Array).length, step, depth);
    const described = describeInstance(value, tag) ?? (value as Bag);
    if (typeof described === 'string') return this.take(described, step, depth);
    if (described !== value && isSocket(value)) this.hasRedacted = true;
    return this.properties(described, step, depth);
  }

  private error(described: Bag, step: RedactionStep | undefined, depth: number): Value {
    if ('responseBody' in described) this.hasRedacted = true;
    return this.properties(described, step, depth);
  }

  private answer({ body }: Answer, step: Step, depth: number): Value {
    const { size } = this;
    const kept = shrink(this.take(body, step, depth) ?? null, MAX_ANSWER_BYTES);
    this.size = size + sizeBound(kept);
    return kept;
  }

  private properties(source: Bag, step: RedactionStep | undefined, depth: number): Value {
    if (depth >= this.rules.limits.depth) return this.tooDeep();
    this.size += VALUE_BOUND;
    return this.members(source, step, depth + 1, undefined);
  }

  /**
   * One huge string must not cost a small object its other fields (an error's cause, say), so the
   * outermost objects may finish their first few keys.
   */
  private isPastAllowance(taken: number): boolean {
    return this.ancestors!.length > 2 || taken >= 16;
  }

  private entries(
    source: Map<unknown, unknown>,
    step: RedactionStep | undefined,
    depth: number,
  ): Value {
    if (depth >= this.rules.limits.depth) return this.tooDeep();
    this.size += VALUE_BOUND;
    const fields = new Fields();
    let seen = 0;
    for (const [rawKey, raw] of source) {
      if (this.size > this.stopAt) {
        this.put(fields, MORE_KEY, this.more(source.size - seen || 1));
        break;
      }
      seen++;
      const key = typeof rawKey === 'object' && rawKey ? `[${tagOf(rawKey)}]` : String(rawKey);
      this.put(fields, key, this.take(raw, step?.enterField(source, key, raw), depth + 1));
    }
    return this.repairKeys(fields);
  }

  private list(
    source: object,
    length: number,
    step: RedactionStep | undefined,
    depth: number,
  ): Value {
    if (depth >= this.rules.limits.depth) return this.tooDeep();
    this.size += VALUE_BOUND;
    const items: Value[] = [];
    const isEntry = length === 2 && step !== undefined && Array.isArray(this.ancestors!.at(-2));
    for (let i = 0; i < length; i++) {
      if (this.size > this.stopAt) {
        items.push(this.more(length - i));
        break;
      }
      const item = read(source, i) ?? null;
      items.push(this.take(item, step?.enterItem(items, item, isEntry), depth + 1) ?? null);
    }
    return items;
  }

  private bytes(source: Uint8Array): Uint8Array {
    const copy = source.slice(0, Math.max(0, this.stopAt - this.size));
    if (copy.length < source.length) this.truncated = true;
    this.size += VALUE_BOUND + copy.length;
    return copy;
  }

  private tooDeep(): string {
    this.truncated = true;
    return this.text('[Truncated: too deep]');
  }

  private more(count: number): string {
    this.truncated = true;
    return this.text(moreMarker(count));
  }
}
