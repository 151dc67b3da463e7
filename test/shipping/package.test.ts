import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { binary, Daemon, execute, removeFolder, ROOT, scratchFolder } from '../../testbed/cluster/process.js';
import { freePort, LOOPBACK } from '../../testbed/loopback.js';
import { useStage } from '../cluster/fixture.js';
import { MIDDLE, optimumAt } from '../cluster/shop.js';
import { emit } from '../cluster/stacks.js';

const world = useStage();
const scratch = scratchFolder();
afterAll(() => removeFolder(scratch));
const source = join(scratch, 'source');
const { version } = JSON.parse(readFileSync('package.json', 'utf8'));

async function inFolder(folder, command, ...args) {
  const { status, stdout, stderr } = await execute('env', ['-C', folder, command, ...args]);
  if (status !== 0) throw new Error(`${command} ${args.join(' ')}\n${stdout}\n${stderr}`);
  return stdout;
}

/** A repository of the checkout as it is now, committed or not, with nothing built. */
beforeAll(async () => {
  const files = (await inFolder(ROOT, 'git', 'ls-files', '--cached', '--others', '--exclude-standard'))
    .trim()
    .split('\n');
  for (const file of files.filter(existsSync)) cpSync(file, join(source, file));
  await inFolder(
    source,
    'sh',
    '-c',
    'git init -q && git add . && git -c user.name=test -c user.email=test@localhost commit -qm test',
  );
});

async function pack() {
  const [{ filename, files }] = JSON.parse(
    await inFolder(ROOT, 'npm', 'pack', '--json', '--silent', `--pack-destination=${scratch}`),
  );
  const tops = new Set(files.map(({ path }) => path.split('/')[0]));
  expect(tops).toEqual(new Set(['LICENSE', 'README.md', 'crds', 'deploy', 'dist', 'examples', 'package.json']));
  return join(scratch, filename);
}

let archive;
const packed = () => (archive ??= pack());
const ORIGINS = { 'npm pack': packed, 'a git URL': async () => `git+file://${source}` };

describe.each(Object.keys(ORIGINS))('installed from %s', (origin) => {
  const project = join(scratch, origin.replaceAll(' ', '-'));
  const command = join(project, 'node_modules/.bin/tierscale');

  beforeAll(async () => {
    mkdirSync(project);
    writeFileSync(join(project, 'package.json'), '{"type": "module"}');
    await inFolder(project, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', await ORIGINS[origin]());
  });

  it('plans, and simulates with a report', async () => {
    const shop = 'node_modules/tierscale/examples/shop.yaml';
    expect(await inFolder(project, command, '--version')).toBe(`${version}\n`);
    const plan = JSON.parse(await inFolder(project, command, 'plan', '-f', shop, `--rate=${MIDDLE}`, '-o', 'json'));
    expect(plan.tiers.map((tier) => tier.replicas)).toEqual(optimumAt(MIDDLE));
    writeFileSync(
      join(project, 'trace.csv'),
      `time,rate\n${Array.from({ length: 200 }, (_, row) => `${60 * row},${200 + row}`).join('\n')}`,
    );
    expect(
      await inFolder(project, command, 'simulate', '-f', shop, '--trace=trace.csv', '--report=report.html'),
    ).toContain('hpa-tuned');
    expect(readFileSync(join(project, 'report.html'), 'utf8')).toContain('uPlot');
  });

  it('exports solve with its types', async () => {
    const program = `import { solve } from 'tierscale';
      const replicas: number[] = solve({ responseTime: 0.015, tiers: [{ arrivalRate: 400, serviceDemand: 0.005 }] }).replicas;
      // @ts-expect-error
      export const wrong = () => solve({ responseTime: '15ms', tiers: [] });
      console.log(replicas.join());`;
    writeFileSync(join(project, 'use.ts'), program);
    await inFolder(project, join(ROOT, 'node_modules/.bin/tsc'), '--strict', '--module', 'nodenext', 'use.ts');
    expect(await inFolder(project, process.execPath, 'use.js')).toBe('3\n');
  });

  it('runs the operator', async () => {
    const shop = await world.shop();
    const operator = new Daemon(command, [
      'run',
      `--kubeconfig=${await world.stage.operatorKubeconfig()}`,
      `--prometheus-url=${world.stage.prometheus.url}`,
      `--metrics-address=${LOOPBACK}:${await freePort()}`,
    ]);
    await operator.start();
    // This algorithm goes to the worker thread, whose file must have been packed too.
    await shop.apply({ solver: { algorithm: 'DynamicProgram' } });
    await shop.says('Ready', 'Scaling');
    expect(await shop.status()).toMatchObject({
      algorithm: 'DynamicProgram',
      tiers: [{}, { currentReplicas: expect.toSatisfy((count) => count > 10) }, {}],
    });
    expect(await operator.stop('SIGTERM')).toBe(0);
  });
});

describe('installed globally, it is a plugin of the real kubectl', () => {
  const prefix = join(scratch, 'global');
  const env = {
    HOME: scratch,
    KUBECONFIG: join(scratch, 'kubeconfig'),
    PATH: `${prefix}/bin:${dirname(process.execPath)}:/usr/bin`,
  };
  const kubectl = (line, input = '') => execute(binary('kubectl'), line.split(' '), input, env);

  beforeAll(async () => {
    const flags = ['--global', `--prefix=${prefix}`, '--prefer-offline', '--no-audit', '--no-fund'];
    await inFolder(scratch, 'npm', 'install', ...flags, await packed());
    // The current context leads nowhere, and the other one has the wrong namespace.
    const config = JSON.parse(readFileSync(world.stage.plane.kubeconfig, 'utf8'));
    config.clusters.push({ name: 'nowhere', cluster: { server: `https://${LOOPBACK}:${await freePort()}` } });
    config.contexts.push({ name: 'nowhere', context: { cluster: 'nowhere', user: 'local' } });
    writeFileSync(env.KUBECONFIG, JSON.stringify({ ...config, 'current-context': 'nowhere' }));
  });

  it('is listed, and its help gives the commands as they are typed', async () => {
    expect((await kubectl('plugin list')).stdout).toContain(`${prefix}/bin/kubectl-tierscale`);
    const { stdout } = await kubectl('tierscale explain --help');
    expect(stdout).toMatch(/^Usage: kubectl tierscale explain .*\n {2}kubectl tierscale explain shop/s);
    expect(stdout).not.toMatch(/^ {2}tierscale/m);
  });

  it('takes -n and --context for every command that talks to a cluster', async () => {
    const shop = await world.shop();
    emit(world.stage.exporter, 'Linkerd', shop.namespace, 'web', MIDDLE, 2);
    const where = `--context local -n ${shop.namespace}`;
    const source = `--prometheus-url=${world.stage.prometheus.url}`;
    const run = `tierscale run ${where} ${source} --metrics-address=${LOOPBACK}:${await freePort()}`;
    const settings = Object.entries(env).map(([name, value]) => `${name}=${value}`);
    const operator = new Daemon('env', [...settings, binary('kubectl'), ...run.split(' ')]);
    await operator.start();
    await shop.apply();
    await shop.reaches(optimumAt(MIDDLE));
    await shop.says('Ready', 'Scaling');

    const succeeds = (words) => ({ status: 0, stdout: expect.stringContaining(words) });
    for (const line of [`explain shop ${where}`, `${where} explain shop`])
      expect(await kubectl(`tierscale ${line} -o=json`)).toMatchObject(succeeds(`"${shop.namespace}"`));
    const manifest = JSON.stringify(shop.manifest());
    expect(await kubectl(`tierscale check -f - ${where} ${source}`, manifest)).toMatchObject(succeeds('can be met'));
    await expect
      .poll(() => kubectl(`tierscale init web --only --window=2s ${where} ${source}`))
      .toMatchObject(succeeds(`namespace: ${shop.namespace}`));
    expect(await operator.stop('SIGTERM')).toBe(0);

    expect((await kubectl(`tierscale explain shop -n ${shop.namespace}`)).stderr).toContain('ECONNREFUSED');
    expect((await kubectl('tierscale explain shop --context local')).stderr).toContain('default');
    expect(await kubectl('tierscale explain shop --context absent')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('absent'),
    });
  });
});
