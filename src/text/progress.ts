const BAR_WIDTH = 30;
const CLEAR_LINE = '\r\u001B[2K';

export type ShowProgress = (share: number, label: string) => void;

/** Shows a bar while synchronous work runs, and wipes it afterwards. A pipe or a log gets nothing. */
export function withProgress<T>(work: (show: ShowProgress) => T, stream: NodeJS.WriteStream = process.stderr): T {
  if (!stream.isTTY || process.env.TERM === 'dumb') return work(() => {});
  try {
    return work((share, label) => {
      const bar = '█'.repeat(Math.round(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
      const line = `${bar} ${String(Math.floor(share * 100)).padStart(3)}% ${label}`;
      // A line that wraps cannot be wiped.
      stream.write(CLEAR_LINE + line.slice(0, (stream.columns || Infinity) - 1));
    });
  } finally {
    stream.write(CLEAR_LINE);
  }
}
