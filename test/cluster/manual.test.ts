import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, it } from 'vitest';
import { ControlPlane } from '../../testbed/cluster/control-plane.js';
import { programsFolder } from '../../testbed/cluster/operator.js';
import { binary, Daemon } from '../../testbed/cluster/process.js';
import { Prometheus } from '../../testbed/cluster/prometheus.js';
import { freePort, LOOPBACK } from '../../testbed/loopback.js';
import { pagesRunIn, Reader } from '../support/manual.js';

const [INSTALL, TUTORIAL, OPERATIONS] = ['install', 'getting-started', 'operations'].map((name) => `docs/${name}.md`);

it(`${INSTALL} can be followed on an empty cluster`, async () => {
  const [plane, prometheus, port] = await Promise.all([
    ControlPlane.start({ controllers: ['namespace-controller'] }),
    Prometheus.start(),
    freePort(),
  ]);
  const programs = programsFolder();
  for (const name of ['kubectl', 'helm']) symlinkSync(binary(name), join(programs, name));
  // The operator runs until it is stopped, so it passes once it is ready.
  const isReady = `fetch('http://${LOOPBACK}:${port}/readyz').then(({ ok }) => process.exit(ok ? 0 : 1))`;
  const untilReady = (command) =>
    `{ ${command} --metrics-address ${LOOPBACK}:${port} & }; until node -e "${isReady}"; do kill -0 $! || exit 1; sleep 1; done; kill $!`;
  try {
    const reader = new Reader({ programs, KUBECONFIG: plane.kubeconfig, PROMETHEUS: prometheus.url });
    await reader.follow(INSTALL, 'cluster', (command) =>
      command.startsWith('tierscale run ') ? untilReady(command) : command,
    );
  } finally {
    await Promise.all([plane.stop(), prometheus.stop()]);
  }
});

describe("on the demo's cluster", () => {
  const pasted = () =>
    /export KUBECONFIG=(\S+) PROMETHEUS=(\S+) PATH=(\S+):\$PATH\s+export METRICS=(\S+)/.exec(demo.output);
  const demo = new Daemon(process.execPath, ['--import', 'tsx', 'demo/cluster.ts'], async () => pasted());
  let reader;

  beforeAll(async () => {
    await demo.start();
    const [, KUBECONFIG, PROMETHEUS, programs, METRICS] = pasted();
    reader = new Reader({
      programs,
      KUBECONFIG,
      PROMETHEUS,
      METRICS,
      KUBE_EDITOR: `perl -ni -e 'print unless /replicas:/'`,
    });
  });
  afterAll(() => demo.stop('SIGINT'));

  // The tutorial makes the resource that the other pages look at, and the last page stops it.
  const others = pagesRunIn('cluster').filter((page) => ![INSTALL, TUTORIAL, OPERATIONS].includes(page));
  it.each([TUTORIAL, ...others, OPERATIONS])('%s can be followed', (page) => reader.follow(page, 'cluster'));
});
