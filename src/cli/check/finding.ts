/** One thing that `check` tried. A warning does not keep the manifest from working. */
export interface Finding {
  level: 'ok' | 'warning' | 'failure';
  subject: string;
  message: string;
  /** Of a message that is a number. */
  unit?: string;
  /** How the figure was read. */
  note?: string;
  query?: string;
  fix?: string;
}

export const OTHER_AUTOSCALERS = 'other autoscalers';

/** `-o json` keeps the names that scripts already read: `cure` for the fix, and `rivals` for other autoscalers. */
export function findingJson({ fix, ...finding }: Finding): object {
  return { ...finding, subject: finding.subject === OTHER_AUTOSCALERS ? 'rivals' : finding.subject, cure: fix };
}
