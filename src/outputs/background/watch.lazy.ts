export { Watch } from './watch.js';
