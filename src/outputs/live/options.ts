import { LevelRules } from '../../options/levels.js';
import type { OpenOutput, OutputKind } from '../kind.js';
import * as live from './live-output.lazy.js';

export const liveOutput: OutputKind = {
  key: 'live',
  read: ({ options }) => (options.flag('live') ? [open] : []),
};

const open: OpenOutput = ({ resource, report, levelsChanged }) => {
  const levels = new LevelRules(Infinity);
  const onWatched = (isWatched: boolean): void => {
    levels.level = isWatched ? 0 : Infinity;
    levelsChanged();
  };
  return {
    output: new live.LiveOutput(resource.service, onWatched, report),
    levels,
    seesAll: true,
  };
};
