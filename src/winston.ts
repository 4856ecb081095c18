import { provideFallback } from './setup/fallback.js';

provideFallback();

export { LogferryTransport, type LogferryTransportOptions } from './front/winston/transport.js';
