import { describe, expect, it } from 'vitest';
import { readExport } from '../../src/traffic/read.js';
import { traceOf } from '../../src/traffic/recording.js';
import { refusal, saved } from '../support/files.js';

const RATES = [12.5, 1234.25, 0, 99.75];
const EPOCH = Date.UTC(2026, 2, 14, 23, 58) / 1000;
const iso = (row) => new Date((EPOCH + 60 * row) * 1000).toISOString();
const lines = (header, line, end = '\n') => [header, ...RATES.map((rate, row) => line(row, rate))].join(end) + end;
const CLEAN = lines('time,rate', (row, rate) => `${60 * row},${rate}`);
const comma = (rate) => String(rate).replace('.', ',');

async function samplesOf(content, options = {}) {
  const { samples } = await readExport(saved('trace.csv', content), options);
  return samples.map(({ time, rate }) => [time - samples[0].time, rate]);
}

describe('a trace gives the same samples', () => {
  it.each([
    ['when clean', CLEAN],
    ['with no header', CLEAN.replace('time,rate\n', '')],
    ['with a byte-order mark and CRLF', `\uFEFF${CLEAN.replaceAll('\n', '\r\n')}`],
    ['in UTF-16 with tabs', Buffer.from(`\uFEFF${CLEAN.replaceAll(',', '\t')}`, 'utf16le')],
    ['under a title and an empty row', `Requests, last week\n\n${CLEAN}`],
    ['with semicolons and decimal commas', lines('Zeit;Anfragen', (row, rate) => `${60 * row};${comma(rate)}`)],
    ['with ISO times', lines('timestamp,value', (row, rate) => `${iso(row)},${rate}`)],
    ['with epoch seconds', lines('time,value', (row, rate) => `${EPOCH + 60 * row},${rate}`)],
    [
      'as Grafana exports raw data',
      lines('"Time","sum(rate(x{a=""b"",c=""d""}[1m]))"', (row, rate) => `${(EPOCH + 60 * row) * 1000},${rate}`),
    ],
    [
      'as Grafana exports for Excel',
      `sep=,\n${lines('"Time","web"', (row, rate) => `${iso(row).slice(0, 19).replace('T', ' ')},${rate} req/s`)}`,
    ],
    ['with the rate first', lines('rate,time', (row, rate) => `${rate},${60 * row}`)],
    ['with the newest row first', ['time,rate', ...CLEAN.trim().split('\n').slice(1).reverse()].join('\n')],
  ])('%s', async (_, content) => {
    expect(await samplesOf(content)).toEqual(RATES.map((rate, row) => [60 * row, rate]));
  });
});

it('a gap holds the last rate, and is never read as no load', async () => {
  const trace = traceOf(await readExport(saved('gaps.csv', 'time,rate\n0,5\n60,\n120,NaN\n180,7\n200,8\n'), {}));
  expect([...trace.times].slice(0, 3)).toEqual([0, 180, 200]);
  expect([...trace.rates].slice(0, 3)).toEqual([5, 7, 8]);
});

describe('what is ambiguous or wrong is refused with its cause', () => {
  it.each([
    [
      /--rate-column/,
      'time,web,app\n0,1,2\n60,3,4\n',
      { rateColumn: 'app' },
      [
        [0, 2],
        [60, 4],
      ],
    ],
    [
      /--decimal/,
      'time;rate\n0;1,020\n60;1,500\n',
      { decimal: 'point' },
      [
        [0, 1020],
        [60, 1500],
      ],
    ],
  ])('%s settles it', async (message, content, options, samples) => {
    expect(await refusal(samplesOf(content))).toMatch(message);
    expect(await samplesOf(content, options)).toEqual(samples);
  });

  it.each([
    [/trace.csv:3: "#DIV\/0!" is not a rate/, 'time,rate\n0,1\n60,#DIV/0!\n'],
    [/trace.csv:3: "-4"/, 'time,rate\n0,1\n60,-4\n'],
    [/--time-format/, 'time,rate\n01/02/2026 23:59,1\n02/02/2026 23:59,2\n'],
    [/no row with a time and a rate/, 'time,rate\n'],
    [/is a spreadsheet/, Buffer.from('504b030414000600', 'hex')],
  ])('%s', async (message, content) => {
    expect(await refusal(samplesOf(content))).toMatch(message);
  });
});
