export { inColour, plain, wantsColour } from './paint.js';
export { prettyLine } from './pretty.js';
