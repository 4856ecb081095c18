import type { LevelSetting } from '../record/levels.js';

/** Bytes, or text such as `'64k'`, `'10MB'` or `'1 GiB'`. Every unit is a power of 1,024. */
export type Size = number | string;

export interface OutputLevels {
  /** This output's minimum, in place of the pipeline's `level`. */
  level?: LevelSetting;
  /** This output's minimums by logger-name pattern. */
  levels?: Record<string, LevelSetting>;
}
