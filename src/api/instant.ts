import type { Seconds } from './duration.js';

/** In RFC 3339, to the second, as Kubernetes writes its times. */
export function formatInstant(time: Seconds): string {
  return new Date(time * 1000).toISOString().replace(/\.\d+/, '');
}

/** Undefined if the text is not a time. */
export function parseInstant(text: string | undefined): Seconds | undefined {
  const ms = Date.parse(text ?? '');
  return Number.isNaN(ms) ? undefined : ms / 1000;
}
