import { Section } from '../../options/section.js';
import { FOLDS } from './fold.js';
import type { NoteInfo, Overlap } from './types.js';

const DEFAULT_GROUPS: Record<string, Group> = {
  type: { options: [], overlap: 'push' },
  level: { options: ['error', 'warn', 'log'], overlap: 'minIndex' },
  importance: { options: ['high', 'normal', 'low'], overlap: 'minIndex' },
};

const DEFAULT_TYPES: Record<string, NoteInfo> = {
  note: { level: 'log', importance: 'normal' },
  unexpected: { message: 'unexpected error', level: 'error', importance: 'high' },
};

export interface Group {
  /** Empty: any value. */
  readonly options: readonly unknown[];
  readonly overlap: Overlap;
}

export interface Preset {
  readonly message: string | undefined;
  readonly info: NoteInfo;
}

/** The groups and types that notes may use. */
export class ThreadSchema {
  readonly groups = new Map(Object.entries(DEFAULT_GROUPS));
  readonly types = new Map<string, Preset>();

  constructor(settings: Section) {
    const groups = settings.section('groups');
    for (const name of groups.keys()) {
      if (groups.get(name) === undefined) this.groups.delete(name);
      else
        this.groups.set(
          name,
          readGroup(groups.section(name, ['options', 'overlap']), this.groups.get(name)),
        );
    }
    const types = settings.section('types');
    for (const name of new Set([...Object.keys(DEFAULT_TYPES), ...types.keys()])) {
      if (!types.keys().includes(name) || types.get(name) !== undefined) this.#addType(types, name);
      else if (name === 'unexpected') types.fail(name, 'cannot be removed');
    }
  }

  /** Why `value` cannot go in the group, if it cannot. */
  objectionTo(name: string, value: unknown): string | undefined {
    const group = this.groups.get(name);
    if (!group) return `"${name}" is not a group`;
    const allowed =
      group.options.length === 0 || [value].flat().every((item) => group.options.includes(item));
    return allowed ? undefined : `the group "${name}" takes only ${group.options.join(', ')}`;
  }

  #addType(types: Section, name: string): void {
    const given = types.section(name);
    const defaults = Object.hasOwn(DEFAULT_TYPES, name) ? DEFAULT_TYPES[name] : {};
    const info = new Map(
      Object.entries({ ...defaults, type: name }).filter(
        ([group, value]) => !this.objectionTo(group, value),
      ),
    );
    for (const group of given.keys().filter((key) => key !== 'message')) {
      const objection = this.objectionTo(group, given.get(group));
      if (objection) given.fail(group, `is not allowed: ${objection}`);
      info.set(group, given.get(group) as string);
    }
    this.types.set(name, {
      message: given.text('message') ?? (defaults.message as string | undefined),
      info: Object.fromEntries(info),
    });
  }
}

function readGroup(group: Section, earlier: Group | undefined): Group {
  const options =
    group.checked<unknown[]>('options', 'an array', Array.isArray) ?? earlier?.options ?? [];
  const overlap =
    group.choice('overlap', Object.keys(FOLDS) as Overlap[]) ?? earlier?.overlap ?? 'push';
  if (overlap.endsWith('Index') && options.length === 0)
    group.fail('overlap', `${overlap} needs options`);
  return { options, overlap };
}
