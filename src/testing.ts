export { createRecorder } from './outputs/recorder.js';
export type { Recorder, RecorderOptions, RecordMatcher } from './outputs/recorder.js';
