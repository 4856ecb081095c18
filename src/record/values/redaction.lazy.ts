export { RedactionStep } from './redaction.js';
