import { provideFallback } from './setup/browser/fallback.js';

provideFallback();

export { createLogger } from './front/bunyan/logger.js';
export { addContext, withContext } from './core/with-context.js';
export { start } from './setup/browser/start.js';
