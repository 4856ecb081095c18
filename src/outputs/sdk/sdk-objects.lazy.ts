export { WritableSdkRecord } from './sdk-objects.js';
