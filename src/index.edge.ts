import { provideFallback } from './setup/edge/fallback.js';

provideFallback();

export { createLogger } from './front/bunyan/logger.js';
export { addContext, withContext } from './core/with-context.js';
export { start } from './setup/edge/start.js';
