/** The one place where a user's file becomes text. */
import { isUtf8 } from 'node:buffer';
import { createReadStream } from 'node:fs';
import { CommandError, fileError } from './error.js';

export const MEBIBYTE = 2 ** 20;
export const STANDARD_INPUT = '-';

export interface TextFile {
  /** How messages name the file. */
  name: string;
  /** With no byte-order mark, and with `\n` for every line break. */
  text: string;
}

export interface ReadOptions {
  maxBytes: number;
  /** Reads bytes that are not Unicode as Latin-1. Only for formats whose meaning lies in their ASCII characters. */
  allowLegacyEncoding?: boolean;
}

/** Leading bytes of files that people mistake for text, with the fix. */
const BINARY_FORMATS: Record<string, string> = {
  '504b0304': 'is a spreadsheet or a zip archive: save or unpack it as plain text',
  d0cf11e0: 'is a spreadsheet: save it as plain text',
  '1f8b': 'is compressed: unpack it with gunzip',
  fffe0000: 'is UTF-32: save it as UTF-8',
  '0000feff': 'is UTF-32: save it as UTF-8',
};

/** Reads a file, or standard input for `-`, in UTF-8 or UTF-16. */
export async function readText(path: string, options: ReadOptions): Promise<TextFile> {
  const name = path === STANDARD_INPUT ? 'standard input' : path;
  const bytes = await readBytes(path, name, options.maxBytes);
  const text = decode(bytes, name, options).replace(/^\uFEFF+/, '');
  if (text.includes('\0')) throw new CommandError(`${name} is not a text file`);
  if (text.trim() === '') throw new CommandError(`${name} is empty`);
  return { name, text: text.replaceAll(/\r\n?/g, '\n') };
}

/** Streams, because a pipe has no size to check beforehand. */
async function readBytes(path: string, name: string, maxBytes: number): Promise<Buffer> {
  if (path === STANDARD_INPUT && process.stdin.isTTY) {
    throw new CommandError('"-" reads standard input, which is a terminal: pipe a file in, or name one');
  }
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of path === STANDARD_INPUT ? process.stdin : createReadStream(path)) {
      size += (chunk as Buffer).length;
      if (size > maxBytes) break;
      chunks.push(chunk as Buffer);
    }
  } catch (error) {
    throw fileError('read', name, error);
  }
  if (size > maxBytes) throw new CommandError(`${name} is larger than the limit of ${maxBytes / MEBIBYTE} MiB`);
  return Buffer.concat(chunks);
}

function decode(bytes: Buffer, name: string, options: ReadOptions): string {
  const start = bytes.toString('hex', 0, 4);
  for (const [magic, fault] of Object.entries(BINARY_FORMATS)) {
    if (start.startsWith(magic)) throw new CommandError(`${name} ${fault}`);
  }
  // With no byte-order mark, UTF-16 shows in the zero bytes of its first two characters.
  if (/^(fffe|..00..00)/.test(start)) return new TextDecoder('utf-16le').decode(bytes);
  if (/^(feff|00..00..)/.test(start)) return new TextDecoder('utf-16be').decode(bytes);
  if (isUtf8(bytes)) return bytes.toString('utf8');
  if (options.allowLegacyEncoding) return bytes.toString('latin1');
  const line = bytes.toString('utf8').split('\uFFFD', 1)[0]!.split('\n').length;
  throw new CommandError(`${name}:${line}: a character is not valid UTF-8: save the file as UTF-8`);
}
