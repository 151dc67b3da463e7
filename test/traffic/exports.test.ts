import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readExport } from '../../src/traffic/read.js';
import { outlineOf } from '../../src/traffic/recording.js';
import { refusal, saved } from '../support/files.js';

const FIXTURES = 'test/traffic/fixtures';
const clean = await readExport(`${FIXTURES}/clean.csv`, {});
const START = clean.samples[0].time;

const read = (content, options = {}) => readExport(saved('export.csv', content), options);
const shape = ({ samples }) => samples.map(({ time, rate }) => [time - samples[0].time, Number(rate.toFixed(6))]);
/** A counter tells nothing of its first row. */
const expectClean = (recording, from = 0) => expect(shape(recording).slice(from)).toEqual(shape(clean).slice(from));

const iso = (time) => new Date(time * 1000).toISOString();
const plain = (time) => iso(time).slice(0, 19).replace('T', ' ');
const rows = (line) => clean.samples.flatMap(({ time, rate }, row) => line(time, rate, row));
const csv = (header, line) => [header, ...rows(line)].join('\n');
const wide = (titles, cells) => csv(`Time,${titles}`, (time, ...rest) => `${plain(time)},${cells(...rest)}`);
const halves = (rate) => `${rate - 10},10`;
const totals = rows((_, __, row) => clean.samples.slice(0, row + 1).reduce((sum, { rate }) => sum + 60 * rate, 0));

it.each(readdirSync(FIXTURES))('%s holds the same traffic as clean.csv', async (file) => {
  expectClean(await readExport(`${FIXTURES}/${file}`, {}), file === 'raw-counter.csv' ? 1 : 0);
});

it.each([
  ['in even steps', (row) => 100 + 10 * row],
  ['with fractions', (row) => 100.5 + row ** 2],
])('reads a rate that only rises, %s, as a rate', async (_, rateAt) => {
  const { samples } = await read(wide('requests', (__, row) => rateAt(row)));
  expect(samples.map(({ rate }) => rate)).toEqual(samples.map((__, row) => rateAt(row)));
});

it('outlines what was read, with a gap at its last rate', async () => {
  const outline = outlineOf(await read('time,rate\n0,10\n60,40\n120,20\n240,10'));
  expect(outline).toMatchObject({ span: 300, step: 60, meanRate: 20, peakRate: 40 });
});

describe('several series', () => {
  const long = (header, first, second) =>
    csv(header, (time, rate) => [`${plain(time)},${first},${rate - 10}`, `${plain(time)},${second},10`]);

  it.each([
    ['status classes', wide('2xx,5xx', halves)],
    ['zones', wide('us-east-1a,us-east-1b', halves)],
    ['methods and paths', wide('GET /m,POST /api/hr', halves)],
    ['pods', wide('web-5d8f7c9b6d-x7k2p,web-7c9b6d5d8f-b2k4q', halves)],
    ['label sets', wide('"{job=""a"", code=""200""}","{job=""a"", code=""500""}"', halves)],
    ['status codes over Unix times', csv('Time,200,500', (time, rate) => `${time * 1000},${halves(rate)}`)],
    ['parts beside their total', wide('200,500,Total', (rate) => `${halves(rate)},${rate}`)],
    ['a column of status codes', long('Time,code,Value', 200, 500)],
    ['a column of legends', long('Time,Metric,Value', '/cart', '/search')],
    [
      "Datadog's groups",
      long('time,query,group,value', 'sum:hits{*}.as_rate(),host:a', 'sum:hits{*}.as_rate(),host:b'),
    ],
    ['a pod that takes over', wide('web-0,web-1', (rate, row) => (row < 99 ? `${rate},` : `,${rate}`))],
  ])('are added up if they share out the requests: %s', async (_, content) => expectClean(await read(content)));

  it('are added up if each was scraped at moments of its own', async () => {
    const content = csv('time,pod,value', (time, rate) => [`${time},a,${rate - 10}`, `${time + 23},b,10`]);
    expect(shape(await read(content)).slice(0, 360)).toEqual(shape(clean));
  });

  it.each([
    ['services', wide('web,app', halves)],
    ['pods of two workloads', long('Time,pod,Value', 'web-5d8f7c9b6d-x7k2p', 'app-5d8f7c9b6d-x7k2p')],
    ['a column of services', long('Time,service,Value', 'web', 'app')],
    ['a column of names', long('Zeit,Dienst,Wert', 'web', 'app')],
    ['one legend twice', wide('Value,Value', halves)],
  ])('need an option if they may count a request twice: %s', async (_, content) => {
    expect(await refusal(read(content))).toMatch(/has 2 series .*--sum.*--series/);
    expectClean(await read(content, { sum: true }));
  });

  it('may have the title of a label', async () => {
    const content = wide('web,app', (rate, row) => `${rate},${200 + (row % 7)}`);
    expect(await refusal(read(content))).toContain('2 series ("web", "app")');
    expectClean(await read(content, { rateColumn: 'web' }));
  });

  it('can be chosen by a label, and those that share it are added up', async () => {
    const content = csv('Time,service,pod,Value', (time, rate) =>
      [`web,a,${rate - 10}`, 'web,b,10', 'app,c,7'].map((rest) => `${plain(time)},${rest}`),
    );
    expectClean(await read(content, { series: 'web' }));
    expect(await refusal(read(content, { series: 'db' }))).toMatch(/no series "db", only "web a"/);
  });
});

describe('values', () => {
  it.each([
    ['sum(increase(http_requests_total[5m]))', 300],
    ['sum(increase(http_requests_total[$__interval]))', 60],
    ['sum(rate(http_requests_total[1m])) * 60', 60],
    ['sum:trace.http.request.hits{*}.as_count()', 60],
    ['RequestCount', 60],
    ['Count of records', 60],
    ['Requests per 5 minutes', 300],
    ['Anfragen/min', 60],
    ['req/h', 3600],
    ['/m', 1],
    ['GET /pkg/rpm', 1],
    ['/api/count', 1],
    ['account-service', 1],
    ['http_requests_total', 1],
  ])('under the title %s count the requests of %d s', async (title, period) => {
    expectClean(await read(wide(title, (rate) => rate * period)));
  });

  it.each([
    ['prod/hr', 'per-hour', (rate) => rate * 3600],
    ['Sum', 'per-row', (rate) => rate * 60],
    ['web', 'counter', (_, row) => totals[row]],
  ])('under the title %s need --values %s, or per-second', async (title, values, cell) => {
    expect(await refusal(read(wide(title, cell)))).toContain(`--values per-second or --values ${values}`);
    expectClean(await read(wide(title, cell), { values }), 1);
  });

  it('may be named in a column', async () => {
    expectClean(await read(wide('__name__,Value', (_, row) => `requests_total,${totals[row]}`)), 1);
  });

  it("are refused if they are CloudWatch's average of a count", async () => {
    const content = `Full label,RequestCount Average 60\n${wide('RequestCount', () => 1)}`;
    expect(await refusal(read(content))).toContain('Sum statistic');
  });

  it('may be counters that are reset, each at a time of its own', async () => {
    const since = (row, reset) => (totals[row] - (row < reset ? 0 : totals[reset - 1])) / 2;
    const titles = 'requests_total{pod=a},requests_total{pod=b}';
    const recording = await read(wide(titles, (_, row) => `${since(row, 100)},${since(row, 250)}`));
    expectClean(recording, 1);
    expect(recording.notes.join(' ')).toContain('reset 2 times');
  });

  it('hold the last rate where a sum of counters loses a pod', async () => {
    const { samples } = await read(wide('sum(requests_total)', (_, row) => totals[row] - (row < 100 ? 0 : 1e6)));
    expect(samples.slice(99, 102).map(({ rate }) => rate)).toEqual([99, 99, 101].map((row) => clean.samples[row].rate));
  });
});

describe('local times', () => {
  const inZone = (timeZone, start, timeZoneName) => {
    const format = new Intl.DateTimeFormat('sv', { timeZone, dateStyle: 'short', timeStyle: 'medium' });
    const name = (time) => timeZoneName?.(time) ?? '';
    return rows((time, rate) => {
      const at = Date.parse(start) + (time - START) * 1000;
      return `${format.format(at)}${name(at)},${rate}`;
    });
  };
  const CHANGES = [
    ['Europe/Berlin', '2026-03-28T22:00:00Z'],
    ['Europe/London', '2026-10-24T22:00:00Z'],
    ['America/New_York', '2026-03-08T04:00:00Z'],
    ['America/New_York', '2026-11-01T03:00:00Z'],
    ['Australia/Sydney', '2026-04-04T13:00:00Z'],
  ];

  it.each(CHANGES)('follow the clocks of %s from %s, in any order of rows', async (zone, start) => {
    const lines = inZone(zone, start);
    const sorted = lines.toSorted((one, other) => one.slice(0, 19).localeCompare(other.slice(0, 19)));
    for (const ordered of [lines, lines.toReversed(), sorted]) {
      const recording = await read(['Time,web', ...ordered].join('\n'));
      expectClean(recording);
      expect([recording.samples[0].time, recording.notes]).toEqual([
        Date.parse(start) / 1000,
        [expect.stringContaining(zone)],
      ]);
    }
  });

  it('are in the zone that is given', async () => {
    const content = inZone('America/Los_Angeles', '2026-11-01T06:00:00Z').join('\n');
    const recording = await read(content, { timeZone: 'America/Los_Angeles' });
    expectClean(recording);
    expect(iso(recording.samples[0].time)).toBe('2026-11-01T06:00:00.000Z');
  });

  it('keep a missing hour that no clock skips as a gap', async () => {
    const lines = inZone('UTC', '2026-06-01T00:00:00Z').toSpliced(120, 60);
    expect(outlineOf(await read(lines.join('\n'))).span).toBe(6 * 3600);
  });

  it('may change their abbreviation', async () => {
    const change = Date.parse('2026-11-01T07:00:00Z');
    const lines = inZone('America/Chicago', '2026-11-01T04:00:00Z', (at) => (at < change ? ' CDT' : ' CST'));
    const recording = await read(lines.join('\n'));
    expectClean(recording);
    expect(iso(recording.samples[0].time)).toBe('2026-11-01T04:00:00.000Z');
  });

  it.each([
    ['2026-10-13 22:00:00 CEST', false],
    ['10/13/2026 1:00:00 PM PDT', false],
    ['2026-10-13 22:00:00 +0200 CEST', false],
    ['2026-10-13 22:00 UTC+2', false],
    ['Tue Oct 13 2026 22:00:00 GMT+0200 (Central European Summer Time)', false],
    ['2026-10-13 20:00:00 IST', true],
  ])('may be written %s', async (date, zoneUnknown) => {
    expect(await read(`time,rate\n${date},5`)).toMatchObject({ samples: [{ time: START }], zoneUnknown });
  });
});

it.each(['Total,123456', 'Summe,1\nMittelwert,2', ',123456'])('leaves out the closing row %s', async (closing) => {
  const recording = await read(`${wide('web', (rate) => rate)}\n${closing}`);
  expectClean(recording);
  expect(recording.notes[0]).toMatch(/^Line 362, ".*", has no time and is left out/);
});

describe('JSON', () => {
  const matrix = (...result) => JSON.stringify({ status: 'success', data: { resultType: 'matrix', result } });
  const series = (metric, value) => ({ metric, values: rows((time, ...rest) => [[time, String(value(...rest))]]) });
  const newestFirst = clean.samples.toReversed();

  it.each([
    [
      'two status codes',
      matrix(
        series({ code: '200' }, (rate) => rate - 10),
        series({ code: '500' }, () => 10),
      ),
    ],
    [
      'a series of NaN',
      matrix(
        series({ pod: 'a' }, (rate) => rate),
        series({ pod: 'b' }, () => NaN),
      ),
    ],
    ['a raw counter', matrix(series({ __name__: 'http_requests_total' }, (_, row) => totals[row]))],
    [
      "CloudWatch's data",
      JSON.stringify({
        MetricDataResults: [
          {
            Label: 'RequestCount',
            Timestamps: newestFirst.map(({ time }) => iso(time)),
            Values: newestFirst.map(({ rate }) => 60 * rate),
          },
        ],
      }),
    ],
    [
      "CloudWatch's statistics",
      JSON.stringify({ Label: 'x', Datapoints: rows((time, rate) => ({ Timestamp: iso(time), Sum: 60 * rate })) }),
    ],
    [
      "Datadog's query",
      JSON.stringify({
        series: [
          {
            scope: '*',
            expression: 'sum:x{*}.as_count()',
            pointlist: rows((time, rate) => [[1000 * time, 60 * rate]]),
          },
        ],
      }),
    ],
  ])('is read with %s', async (_, content) => expectClean(await read(content), 1));

  it.each([
    [
      /--sum/,
      matrix(
        series({ le: '1' }, () => 1),
        series({ le: '+Inf' }, () => 2),
      ),
    ],
    [/has no values/, matrix()],
    [/below 0/, matrix(series({}, () => -1))],
    [/query_range, not/, '{"data":{"resultType":"vector","result":[{"metric":{},"value":[1,"1"]}]}}'],
    [/holds an error.*parse error/, '{"status":"error","error":"parse error"}'],
    [/not valid JSON/, '{"status":'],
    [/not an answer of/, '{"panels":[]}'],
  ])('is refused with %s', async (message, content) => expect(await refusal(read(content))).toMatch(message));
});
