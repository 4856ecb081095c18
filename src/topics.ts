import { provideFallback } from './setup/fallback.js';

provideFallback();

export { createTopicLogger } from './front/topics/logger.js';
export { mute, muteAll, unmute } from './front/topics/muting.js';
export type { TopicLogger, TopicLoggerOptions, TopicMethod } from './front/topics/types.js';
export type { Topic } from './record/topics.js';
