export { Printed } from './printed.js';
export { StreamLines, textOfChunk } from './stdio.js';
