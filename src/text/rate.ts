const MAX_RATE = 1e12;

/** Requests a second; undefined if the text is not a plain number in range. */
export function parseRate(text: string): number | undefined {
  return /^(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text.trim()) && Number(text) <= MAX_RATE ? Number(text) : undefined;
}
