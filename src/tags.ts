import { provideFallback } from './setup/fallback.js';

provideFallback();

export { createTagLogger } from './front/tags/logger.js';
export type {
  ErrorTagCall,
  TagCall,
  TaggedError,
  TagLogger,
  TagLoggerOptions,
} from './front/tags/types.js';
