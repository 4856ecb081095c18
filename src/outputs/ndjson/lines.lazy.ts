export { StandardStream } from '../lines/descriptor.js';
export { LineWriter } from '../lines/line-writer.js';
export { LogFile } from '../lines/log-file.js';
export { createLineOutput } from './create.js';
