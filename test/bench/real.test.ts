import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect, createServer as createHttp2Server } from 'node:http2';
import { text } from 'node:stream/consumers';
import { describe, expect, it, onTestFinished } from 'vitest';
import { fewestCustomers, steadyTime } from '../../bench/real/apps/hotrod-simulation.js';
import { arrivals } from '../../bench/real/load.js';
import { minutesOf, minutesToRecover } from '../../bench/real/minutes.js';
import { unstarved } from '../../bench/real/starvation.js';
import { grpcBalancer, httpBalancer } from '../../bench/real/testbed/balancer.js';
import { CpuMeter } from '../../bench/real/testbed/cpu.js';
import { listen, LOOPBACK } from '../../testbed/loopback.js';

async function portOf(server) {
  const { port, close } = await listen(server);
  onTestFinished(close);
  return port;
}

describe('the balancers', () => {
  it('pass headers on, and count a call until its caller gives up', async () => {
    const server = createServer();
    const backend = { port: await portOf(server), calls: 0 };
    const url = `http://${LOOPBACK}:${await portOf(httpBalancer(() => backend))}`;
    const patience = new AbortController();
    const answer = fetch(url, { headers: { traceparent: 'trace' }, signal: patience.signal }).catch(() => {});
    const [request, response] = await once(server, 'request');
    expect([request.headers.traceparent, backend.calls]).toEqual(['trace', 1]);
    patience.abort();
    await Promise.all([answer, once(response, 'close')]);
    expect(backend.calls).toBe(0);
  });

  it('pick for each gRPC call on one connection, and pass trailers back', async () => {
    const backends = [];
    for (const name of ['a', 'b']) {
      const server = createHttp2Server((_request, response) => {
        response.addTrailers({ 'grpc-status': '0' });
        response.end(name);
      });
      backends.push({ port: await portOf(server), calls: 0 });
    }
    const session = connect(`http://${LOOPBACK}:${await portOf(grpcBalancer(() => backends.shift()))}`);
    onTestFinished(() => session.destroy());
    for (const name of ['a', 'b']) {
      const call = session.request({ ':method': 'POST' }).end();
      const [[trailers], body] = await Promise.all([once(call, 'trailers'), text(call)]);
      expect([body, trailers['grpc-status']]).toEqual([name, '0']);
    }
  });
});

it.runIf(process.platform === 'linux')("a pod's CPU time includes its workers', and stays when they end", async () => {
  const work = 'while (process.cpuUsage().user < 1e5); console.log(); process.stdin.resume()';
  const master = spawn('sh', ['-c', '"$0" -e "$1"; exit', process.execPath, work]);
  await once(master.stdout, 'data');
  const meter = new CpuMeter();
  const used = meter.read(master.pid);
  master.stdin.end();
  await once(master, 'close');
  expect(used).toBeGreaterThan(0.09);
  expect(meter.read(master.pid)).toBe(used);
});

it('arrivals follow a step in the profile', () => {
  const times = [
    ...arrivals(
      [
        [0, 50],
        [2, 50],
        [2, 100],
        [4, 100],
      ],
      1,
    ),
  ];
  const before = times.filter((time) => time < 120).length;
  expect(before / 6000).toBeCloseTo(1, 1);
  expect((times.length - before) / 12_000).toBeCloseTo(1, 1);
});

it('a minute of quick failures misses the SLA, and recovery counts to the last miss', () => {
  const outcomes = [
    [2, false],
    [0.5, false],
    [0.1, true],
    [0.5, false],
  ].map(([time, failed], minute) => ({ due: 60 * minute + 59.9, time, failed }));
  const seconds = Array.from({ length: 241 }, () => ({ pods: [1] }));
  const minutes = minutesOf({ outcomes, seconds }, { sla: 1, toleratedErrors: 0.1 });
  expect(minutes.map(({ met }) => met)).toEqual([false, true, false, true]);
  expect([minutes, minutes.slice(0, 3), minutes.slice(3)].map(minutesToRecover)).toEqual([3, undefined, 0]);
});

it("the simulation of HotROD queues as Pollaczek and Khinchine's formula says", () => {
  const wait = (utilization) => ((utilization / (1 - utilization)) * (0.24 ** 2 + 0.03 ** 2)) / (2 * 0.24);
  expect(steadyTime(10, 4) - steadyTime(10, 24)).toBeCloseTo(wait(0.6) - wait(0.1), 2);
  expect(fewestCustomers(20)).toBe(7);
});

it('requests are left out for a late load generator, never for being slow', () => {
  const outcomes = [0.001, 0.05, 0.001, 0.001].map((late, stretch) => ({ due: 15 * stretch, time: 9, late }));
  expect(unstarved(outcomes).map(({ due }) => due)).toEqual([0, 45]);
});
