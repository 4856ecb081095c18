// One event through the bunyan-style, tag and topic APIs.
import { createLogger, start, withContext } from 'logferry';
import { createTagLogger } from 'logferry/tags';
import { createTopicLogger } from 'logferry/topics';

const pipeline = start({ service: 'checkout' });
const log = createLogger({ name: 'shop' });
const { warn } = createTagLogger({ name: 'shop' });
const topics = createTopicLogger('shop');

log.tag('payment').warn({ orderId: 7 }, 'card declined');
withContext({ orderId: 7 }, () => warn('payment@declined').m('card declined'));
topics.issue('card declined', { orderId: 7 });

log.info({ counts: pipeline.counters.snapshot() }, 'so far');
await pipeline.shutdown();
