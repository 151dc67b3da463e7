import type { SourceConfig } from '../config.js';

export interface Outgoing {
  method: string;
  url: URL;
  headers: Record<string, string>;
  body: string | undefined;
}

export interface Authorization {
  headers: Record<string, string>;
  /** What must never be shown of them. */
  secrets: string[];
}

/** A way to sign requests in with credentials that lapse. */
export interface SignIn {
  /** The error holds no credential, and names the setting that is to blame. */
  authorize(request: Outgoing): Promise<Authorization>;
  /** Hears of each reply. `sentAt` is monotonic. */
  hear(status: number, date: string | undefined, sentAt: number): void;
}

/** Undefined for a source that needs none. */
export function signInFor(_config: SourceConfig): SignIn | undefined {
  return undefined;
}
