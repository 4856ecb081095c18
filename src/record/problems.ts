export type ProblemCode =
  | 'configuration'
  | 'provider_taken'
  | 'log_call_failed'
  | 'output_failed'
  | 'export_failed'
  | 'export_warning'
  | 'records_dropped'
  | 'records_unsent'
  | 'lines_dropped'
  | 'series_overflow'
  | 'spool_failed';

/** How any part tells of its own trouble. `lost` counts the records that it cost. */
export type Report = (code: ProblemCode, message: string, lost?: number, cause?: unknown) => void;
