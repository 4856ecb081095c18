export { SecretScanner } from './scanner.js';
