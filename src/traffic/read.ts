import { MEBIBYTE, readText } from '../text/read.js';
import { recordingOf } from './export.js';
import { looksLikeJson, readJson } from './json.js';
import type { ExportOptions } from './notation.js';
import type { Recording } from './recording.js';
import { readCsv } from './csv.js';

const MAX_BYTES = 64 * MEBIBYTE;

/** Reads traffic as dashboards and people really save it. What is ambiguous is refused, with the option that settles it. */
export async function readExport(path: string, options: ExportOptions): Promise<Recording> {
  const file = await readText(path, { maxBytes: MAX_BYTES, allowLegacyEncoding: true });
  return recordingOf(looksLikeJson(file) ? readJson(file) : readCsv(file, options), options);
}
