/** What a user may say about an export that does not say it itself. Loaded at every start, for the options. */

export const DECIMAL_MARKS = ['point', 'comma'] as const;
export type DecimalMark = (typeof DECIMAL_MARKS)[number];

export const TIME_FORMATS = ['dmy', 'mdy', 'ms', 'seconds', 'minutes', 'hours', 'days'] as const;
export type TimeFormat = (typeof TIME_FORMATS)[number];

export const VALUE_KINDS = ['per-second', 'per-minute', 'per-hour', 'per-row', 'counter'] as const;
export type ValueKind = (typeof VALUE_KINDS)[number];

export interface ExportOptions {
  /** A title, or a position counted from 1. */
  timeColumn?: string;
  rateColumn?: string;
  timeFormat?: TimeFormat;
  decimal?: DecimalMark;
  /** An IANA zone, for dates that name none. */
  timeZone?: string;
  values?: ValueKind;
  /** A series' name, or the value of one of its labels. */
  series?: string;
  sum?: boolean;
}
