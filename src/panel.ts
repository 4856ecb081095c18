export { createPanel } from './panel/create.js';
export type { PanelOptions } from './panel/create.js';
export type { PanelHandler } from './panel/handler.js';
