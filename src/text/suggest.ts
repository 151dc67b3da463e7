import { distance } from 'fastest-levenshtein';

/** The candidate that `word` most likely misspells, if any is near enough. */
export function nearest(word: string, candidates: readonly string[]): string | undefined {
  const allowed = Math.max(2, Math.floor(word.length / 4));
  return candidates
    .map((candidate) => ({ candidate, edits: distance(word.toLowerCase(), candidate.toLowerCase()) }))
    .filter(({ edits }) => edits <= allowed && edits < word.length)
    .sort((a, b) => a.edits - b.edits)[0]?.candidate;
}
