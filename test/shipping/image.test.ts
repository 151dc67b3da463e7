import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { Daemon, execute, removeFolder, scratchFolder } from '../../testbed/cluster/process.js';
import { freePort, LOOPBACK } from '../../testbed/loopback.js';
import { useStage } from '../cluster/fixture.js';
import { MIDDLE, optimumAt } from '../cluster/shop.js';

const world = useStage();

/** buildah needs no daemon or namespaces this way, and keeps its images in a folder of its own. */
const storage = scratchFolder();
afterAll(() => removeFolder(storage));
const configuration = join(storage, 'storage.conf');
writeFileSync(
  configuration,
  `[storage]\ndriver = "vfs"\ngraphroot = "${storage}/images"\nrunroot = "${storage}/run"\n`,
);
Object.assign(process.env, { BUILDAH_ISOLATION: 'chroot', CONTAINERS_STORAGE_CONF: configuration });

async function output(command, ...args) {
  const { status, stdout, stderr } = await execute(command, args);
  if (status !== 0) throw new Error(`${command} ${args.join(' ')}\n${stdout.slice(-2000)}\n${stderr.slice(-2000)}`);
  return stdout.trim();
}

it('the Dockerfile gives an image that reconciles as a non-root user, with the credentials of a pod', async () => {
  const { plane, prometheus } = world.stage;
  const [, major] = /^ARG BASE_IMAGE=.*\/node:(\d+)/m.exec(readFileSync('Dockerfile', 'utf8'));
  await output('test/shipping/base-image.sh', 'localhost/node', major);
  const cache = `${await output('npm', 'config', 'get', 'cache')}:/npm-cache`;
  await output(
    'buildah',
    'build',
    '--pull-never',
    '--build-arg=BASE_IMAGE=localhost/node',
    '-v',
    cache,
    '-t',
    'localhost/tierscale',
    '.',
  );
  const container = await output('buildah', 'from', '--pull-never', 'localhost/tierscale');
  expect(
    await output(
      'buildah',
      'run',
      container,
      'node',
      '-p',
      '`${parseInt(process.versions.node)} ${process.getuid()} ${fs.existsSync("node_modules/typescript")}`',
    ),
  ).toBe(`${major} 65532 false`);

  const account = join(storage, 'account');
  mkdirSync(account);
  copyFileSync(plane.certificateFile, join(account, 'ca.crt'));
  writeFileSync(join(account, 'token'), await plane.tokenOf('tierscale-system', 'tierscale'));
  writeFileSync(join(account, 'namespace'), 'tierscale-system');
  const { Entrypoint } = JSON.parse(await output('buildah', 'inspect', '--type=image', 'localhost/tierscale')).OCIv1
    .config;
  const address = `${LOOPBACK}:${await freePort()}`;
  const operator = new Daemon(
    'buildah',
    [
      'run',
      `--volume=${account}:/var/run/secrets/kubernetes.io/serviceaccount:ro`,
      `--env=KUBERNETES_SERVICE_HOST=${LOOPBACK}`,
      `--env=KUBERNETES_SERVICE_PORT=${plane.port}`,
      container,
      ...Entrypoint,
      'run',
      '--leader-elect',
      `--prometheus-url=${prometheus.url}`,
      `--metrics-address=${address}`,
    ],
    async () => (await fetch(`http://${address}/readyz`)).ok,
  );
  await operator.start();
  const shop = await world.shop();
  await shop.apply();
  await shop.reaches(optimumAt(MIDDLE));
  expect(await plane.kubectl('-n', 'tierscale-system', 'get', 'leases', '-o=name')).toContain('tierscale');
  await operator.stop('SIGTERM');
  await expect.poll(() => fetch(`http://${address}/healthz`).catch(() => 'gone')).toBe('gone');
});
