export { History } from './history.js';
export { FileJournal, MemoryJournal } from './journal.js';
export { Timeline } from './timeline.js';
