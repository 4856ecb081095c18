import { rmSync } from 'node:fs';
import { resolve } from 'node:path';
import type { MongoClient } from 'mongodb';
import { Section } from '../options/section.js';
import { LogFile } from '../outputs/lines/log-file.js';
import { DatedFolder } from './dated-folder.js';
import { FileSource } from './file-source.js';
import { FileWriter } from './file-writer.js';
import { MongoCollection, type MongoTarget } from './mongo/collection.js';
import { QueuedWriter, type Server } from './queued-writer.js';
import { RedisList, type RedisClient } from './redis.js';
import { LineStore, type Backend } from './store.js';
import type { Source } from './backend.js';
import type { FileStoreOptions, MongoStoreOptions, RedisStoreOptions, Store } from './types.js';
import { defaultHandler, Reporter } from '../core/reporter.js';
import { rotatedFiles } from '../reading/files.js';
import type { Report } from '../record/problems.js';
import { messageOf } from '../record/text.js';
import { readRotation } from '../outputs/ndjson/options.js';
import { LEVEL_KEYS, readLevels } from '../options/levels.js';

const SHARED_KEYS = [...LEVEL_KEYS, 'onError'];
const MIB = 1024 * 1024;

function build(
  options: Section,
  open: (report: Report, tellNow: () => void) => Backend,
): LineStore {
  readLevels(options);
  const onError = options.callback<(problem: Error) => void>('onError');
  const reporter = new Reporter(onError ?? defaultHandler());
  const levels = { level: options.get('level'), levels: options.get('levels') } as never;
  return new LineStore(levels, reporter.report, onError === undefined, (report) =>
    open(report, () => reporter.flush()),
  );
}

/** A store in one ndjson file, or in dated folders. */
export function createFileStore(given: FileStoreOptions | string): Store {
  const options = new Section(
    'createFileStore',
    typeof given === 'string' ? { path: given } : given,
    ['path', 'dated', 'rotate', ...SHARED_KEYS],
  );
  const path = resolve(options.path('path') ?? options.fail('path', 'is required'));
  const dated =
    options.get('dated') === undefined
      ? undefined
      : options.switchable('dated', ['maxBytes', 'days']);
  if (dated) options.excludes('dated', ['rotate']);
  const retention = dated && {
    maxBytes: dated.size('maxBytes', 8 * 1024) ?? Infinity,
    days: dated.integer('days', 1, 36_500) ?? Infinity,
  };
  const rotation = options.get('rotate') === undefined ? undefined : readRotation(options);
  return build(options, (report) => {
    const folder = retention && new DatedFolder(path, retention, report);
    const source = new FileSource(path, folder?.files ?? (() => rotatedFiles(path)), report);
    const removeAll = (): void => {
      source.generation++;
      for (const file of source.files()) {
        if (folder) folder.remove(file);
        else rmSync(file, { force: true });
      }
    };
    try {
      return {
        source,
        writer: new FileWriter(folder ?? new LogFile(path, rotation, report), removeAll, report),
      };
    } catch (error) {
      return options.fail('path', `cannot be opened: ${messageOf(error)}`);
    }
  });
}

function onServer(options: Section, server: Source & Server): LineStore {
  const capacity = options.size('queueBytes', 1024) ?? 16 * MIB;
  return build(options, (report, tellNow) => ({
    source: server,
    writer: new QueuedWriter(server, capacity, report, tellNow),
  }));
}

function urlOf(options: Section, pattern: RegExp, example: string): string {
  options.excludes('client', ['url']);
  return (
    options.checked<string>(
      'url',
      `a URL such as ${example}`,
      (url) => typeof url === 'string' && pattern.test(url),
    ) ?? example
  );
}

/** A store in a Redis list. Needs the `redis` package. */
export function createRedisStore(given: RedisStoreOptions = {}): Store {
  const options = new Section('createRedisStore', given, [
    'url',
    'client',
    'key',
    'queueBytes',
    ...SHARED_KEYS,
  ]);
  const url = urlOf(options, /^rediss?:\/\//, 'redis://localhost:6379');
  const server = options.instance<RedisClient>('client', 'a Redis client', ['sendCommand']) ?? url;
  return onServer(options, new RedisList(server, options.text('key') ?? 'logferry'));
}

/** A store in a MongoDB collection. Needs the `mongodb` package. */
export function createMongoStore(given: MongoStoreOptions = {}): Store {
  return mongoStore(given, undefined);
}

export function mongoStore(given: MongoStoreOptions, plain: MongoTarget['plain']): LineStore {
  const options = new Section('createMongoStore', given, [
    'url',
    'client',
    'database',
    'collection',
    'queueBytes',
    ...SHARED_KEYS,
  ]);
  const url = urlOf(options, /^mongodb(\+srv)?:\/\//, 'mongodb://localhost:27017');
  const server = options.instance<MongoClient>('client', 'a MongoClient', ['db']) ?? url;
  return onServer(
    options,
    new MongoCollection({
      server,
      database: options.text('database'),
      collection: options.text('collection') ?? 'logs',
      plain,
    }),
  );
}
