import { resolve } from 'node:path';
import type { Environment } from '../../options/environment.js';
import { LEVEL_KEYS, readLevels, type LevelRules } from '../../options/levels.js';
import { hasMethods, Section } from '../../options/section.js';
import { messageOf } from '../../record/text.js';
import type { OpenOutput, OutputKind } from '../kind.js';
import { takesOverStdout } from '../otlp/options.js';
import type { NdjsonConfig } from './create.js';
import { FORMATS } from './formats.js';
import * as lines from './lines.lazy.js';
import { PERIODS, type Rotation } from '../lines/rotation.js';
import type { FormatName, LineStream } from './types.js';

const FORMAT_NAMES = Object.keys(FORMATS) as FormatName[];
const KEYS = ['path', 'stream', 'format', 'pretty', 'rotate', ...LEVEL_KEYS];
const DEFAULT_KEPT_FILES = 10;

interface NdjsonSettings extends NdjsonConfig {
  /** The option that gave it, for messages. */
  readonly option: string;
  readonly levels: LevelRules;
}

export const ndjsonOutput: OutputKind = {
  key: 'ndjson',
  read(given) {
    const { options, env, claimPath } = given;
    const value = options.get('ndjson') ?? !takesOverStdout(given);
    if (hasMethods(value, ['write'])) options.fail('ndjson', 'takes a stream as { stream }');
    return [value].flat().flatMap((entry: unknown, i) => {
      if (entry === false) return [];
      const option = Array.isArray(value) ? `ndjson[${i}]` : 'ndjson';
      const settings = readOne(option, new Section(option, entry === true ? {} : entry, KEYS), env);
      if (settings.path) claimPath(`${option}.path`, settings.path);
      return opener(settings);
    });
  },
};

function opener(settings: NdjsonSettings): OpenOutput {
  return ({ report }) => {
    try {
      const output = lines.createLineOutput(settings, report);
      const { path, stream = process.stdout, levels } = settings;
      const isStandard = !path && (stream === process.stdout || stream === process.stderr);
      return {
        output,
        levels,
        serves: ({ ownFormat, printed }) => !ownFormat && !(printed && isStandard),
      };
    } catch (error) {
      const problem = `cannot open ${settings.option}.path: ${messageOf(error)}`;
      throw new Error(`logferry: ${problem}`, { cause: error });
    }
  };
}

function readOne(option: string, ndjson: Section, env: Environment): NdjsonSettings {
  ndjson.excludes('path', ['stream']);
  const path = ndjson.path('path');
  const rotates = ndjson.get('rotate') !== undefined;
  if (rotates && path === undefined) ndjson.fail('rotate', `needs ${ndjson.nameOf('path')}`);
  return {
    option,
    path: path && resolve(path),
    stream: ndjson.instance<LineStream>('stream', 'a writable stream', ['write']),
    format: ndjson.choice('format', FORMAT_NAMES) ?? formatFrom(env),
    pretty: ndjson.flag('pretty'),
    rotation: rotates ? readRotation(ndjson) : undefined,
    levels: readLevels(ndjson),
  };
}

export function formatFrom(env: Environment): FormatName | undefined {
  return env.choice('LOGFERRY_FORMAT', FORMAT_NAMES);
}

export function readRotation(ndjson: Section): Rotation {
  const rotate = ndjson.section('rotate', ['size', 'period', 'count']);
  const size = rotate.size('size', 1);
  const period = rotate.choice('period', PERIODS);
  if (size === undefined && period === undefined) ndjson.fail('rotate', 'needs a size or a period');
  return {
    size: size ?? Infinity,
    period,
    count: rotate.integer('count', 0) ?? DEFAULT_KEPT_FILES,
  };
}
