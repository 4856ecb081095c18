// A bundle has one copy of the API.
import * as api from '@opentelemetry/api';

export const loadedCopies = (name: 'api' | 'api-logs'): unknown[] => (name === 'api' ? [api] : []);

export const copiesInBothFormats = (): unknown[] => [];
