export { createRecorder } from './setup/recorder.js';
export type { Recorder, RecorderOptions, RecordMatcher } from './setup/recorder.js';
