export { RequestScope } from './request-scope.js';
