import { toPlainObject } from '../record/fields.js';
import { BoundFields, NO_BOUND_FIELDS } from '../record/record.js';
import * as hiding from '../record/values/redaction.lazy.js';
import { Snapshot, type ValueRules } from '../record/values/snapshot.js';
import { catchUp } from './added-fields.js';
import type { RedactingBindings } from './bindings.js';
import type { Bindings } from './call.js';

/** Lists of paths whose rules are kept, since a child may be made for each request. */
const MAX_CACHED_RULES = 256;

interface Cache {
  readonly binder: Binder;
  readonly rules: ValueRules;
  readonly bound: BoundFields;
  /** The last context that these bindings were used in, and the two merged. */
  context: BoundFields | undefined;
  inContext: BoundFields | undefined;
}

/** Applies the value rules to bindings once, rather than for each record. */
export class Binder {
  private readonly rules: ValueRules;
  private readonly extended = new Map<string, ValueRules>();

  constructor(rules: ValueRules) {
    this.rules = rules;
  }

  /** A logger's fields laid over those of the context. */
  resolve(logger: Bindings | undefined, context: Bindings | undefined): BoundFields {
    if (context?.request?.added !== undefined) catchUp(context);
    if (logger === undefined) return context ? this.prepare(context).bound : NO_BOUND_FIELDS;
    const cache = this.prepare(logger);
    if (context === undefined) return cache.bound;
    const below = this.prepare(context).bound;
    if (cache.context !== below) {
      cache.context = below;
      cache.inContext = merge(
        cache.rules === this.rules ? below : retake(below, cache.rules),
        cache.bound,
      );
    }
    return cache.inContext!;
  }

  /** The pipeline's rules, and the `redact` of the logger that has these bindings. */
  rulesOf(logger: RedactingBindings | undefined): ValueRules {
    return logger?.redact === undefined ? this.rules : this.prepare(logger).rules;
  }

  prepare(bindings: Bindings): Cache {
    if (!this.isPrepared(bindings)) {
      // A loop, since a chain of children can be deeper than the call stack.
      const chain: Bindings[] = [];
      let link: Bindings | undefined = bindings;
      for (; link && !this.isPrepared(link); link = link.parent) chain.push(link);
      while (chain.length > 0) this.snapshot(chain.pop()!);
    }
    return bindings.cache as Cache;
  }

  private isPrepared(bindings: Bindings): boolean {
    return (bindings.cache as Cache | undefined)?.binder === this;
  }

  private snapshot(bindings: RedactingBindings): void {
    const parent = bindings.parent?.cache as Cache | undefined;
    const rules = bindings.redact === undefined ? this.rules : this.extend(bindings.redact);
    const snapshot = new Snapshot(rules);
    const fields = snapshot.fields(bindings.source, bindings.serializers);
    const own = new BoundFields(fields, snapshot.size, snapshot.truncated, snapshot.droppedCount);
    const bound = parent
      ? merge(parent.rules === rules ? parent.bound : retake(parent.bound, rules), own)
      : own;
    const cache: Cache = { binder: this, rules, bound, context: undefined, inContext: undefined };
    bindings.cache = cache;
  }

  private extend(paths: readonly string[]): ValueRules {
    const id = JSON.stringify(paths);
    let rules = this.extended.get(id);
    if (!rules) {
      if (this.extended.size >= MAX_CACHED_RULES) this.extended.clear();
      rules = {
        ...this.rules,
        redaction: hiding.RedactionStep.extend(this.rules.redaction, paths),
      };
      this.extended.set(id, rules);
    }
    return rules;
  }
}

/** A child's `redact` also covers the fields that it has from its parent and from the context. */
function retake(bound: BoundFields, rules: ValueRules): BoundFields {
  const snapshot = new Snapshot(rules);
  const fields = snapshot.fields(toPlainObject(bound.fields), undefined);
  return new BoundFields(fields, snapshot.size, bound.truncated, bound.droppedCount);
}

function merge(below: BoundFields, above: BoundFields): BoundFields {
  return new BoundFields(
    below.fields.merge(above.fields),
    below.size + above.size,
    below.truncated || above.truncated,
    below.droppedCount + above.droppedCount,
  );
}
