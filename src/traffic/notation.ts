/** What a user may say about a CSV file that does not say it itself. Loaded at every start, for the options. */

export const DECIMAL_MARKS = ['point', 'comma'] as const;
export type DecimalMark = (typeof DECIMAL_MARKS)[number];

export const TIME_FORMATS = ['dmy', 'mdy', 'ms', 'seconds', 'minutes', 'hours', 'days'] as const;
export type TimeFormat = (typeof TIME_FORMATS)[number];

export interface CsvOptions {
  /** A title, or a position counted from 1. */
  timeColumn?: string;
  rateColumn?: string;
  timeFormat?: TimeFormat;
  decimal?: DecimalMark;
}
