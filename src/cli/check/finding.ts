/** One thing that `check` tried. A warning does not keep the manifest from working. */
export interface Finding {
  level: 'ok' | 'warning' | 'failure';
  subject: string;
  message: string;
  /** How the figure was read. */
  note?: string;
  query?: string;
  cure?: string;
}
