/** Real etcd, kube-apiserver and kube-controller-manager on loopback. There is no scheduler or kubelet. */
import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { KubeClient } from '../../src/kube/client.js';
import { Connection } from '../../src/kube/connection.js';
import { freePort, LOOPBACK } from '../loopback.js';
import { binary, Daemon, execute, removeFolder, scratchFolder, type Outcome } from './process.js';
import { eventually } from './wait.js';

const WORKLOAD_CONTROLLERS = ['deployment-controller', 'replicaset-controller', 'statefulset-controller'];

export interface ControlPlaneOptions {
  /** Of kube-controller-manager, which is not started if there are none. Default: those of the apps workloads. */
  controllers?: string[];
  /** More flags for kube-apiserver. */
  apiServerArgs?: string[];
}

export interface KubeconfigOptions {
  /** Default: the administrator's token. */
  user?: { token: string } | { tokenFile: string };
  namespace?: string;
  /** Default: the API server itself. */
  server?: string;
}

export class ControlPlane {
  readonly folder: string = scratchFolder();
  readonly port: number;
  readonly certificateFile: string = join(this.folder, 'apiserver.crt');
  /** The administrator's. */
  readonly kubeconfig: string;
  /** The administrator's; quicker than kubectl. */
  readonly client: KubeClient;
  readonly apiServer: Daemon;
  readonly #token = randomUUID();
  readonly #daemons: Daemon[];

  static async start(options: ControlPlaneOptions = {}): Promise<ControlPlane> {
    const plane = new ControlPlane(await freePort(), await freePort(), await freePort(), options);
    try {
      for (const daemon of plane.#daemons) await daemon.start();
      await plane.#checkVersion();
    } catch (error) {
      await plane.stop();
      throw error;
    }
    return plane;
  }

  private constructor(port: number, etcdPort: number, peerPort: number, options: ControlPlaneOptions) {
    const { controllers = WORKLOAD_CONTROLLERS, apiServerArgs = [] } = options;
    this.port = port;
    this.kubeconfig = this.kubeconfigFor({});
    this.client = new KubeClient(new Connection(this.kubeconfig), { timeout: 60 });
    const etcdUrl = `http://${LOOPBACK}:${etcdPort}`;
    const etcd = new Daemon(
      binary('etcd'),
      [
        `--data-dir=${join(this.folder, 'etcd')}`,
        `--listen-client-urls=${etcdUrl}`,
        `--advertise-client-urls=${etcdUrl}`,
        `--listen-peer-urls=http://${LOOPBACK}:${peerPort}`,
        '--unsafe-no-fsync',
      ],
      async () => (await fetch(`${etcdUrl}/health`)).ok,
    );
    this.apiServer = new Daemon(
      binary('kube-apiserver'),
      [...this.#apiServerArgs(etcdUrl), ...apiServerArgs],
      async () => (await this.client.get('/api/v1/namespaces/default')) && this.kubectl('get', '--raw', '/readyz'),
    );
    const manager = new Daemon(binary('kube-controller-manager'), [
      `--kubeconfig=${this.kubeconfig}`,
      `--controllers=${controllers.join(',')}`,
      '--leader-elect=false',
      '--secure-port=0',
      '--kube-api-qps=200',
      '--kube-api-burst=400',
    ]);
    this.#daemons = [etcd, this.apiServer, ...(controllers.length > 0 ? [manager] : [])];
  }

  /** Such as v1.36.3. */
  async version(): Promise<string> {
    return (await this.client.get<{ gitVersion: string }>('/version')).gitVersion;
  }

  async #checkVersion(): Promise<void> {
    const [asked, found] = [process.env.TIERSCALE_KUBERNETES, await this.version()];
    if (asked && !found.startsWith(`v${asked}.`))
      throw new Error(`TIERSCALE_KUBERNETES is ${asked}, but the API server is ${found}`);
  }

  #apiServerArgs(etcdUrl: string): string[] {
    const [key, tokens] = [join(this.folder, 'accounts.key'), join(this.folder, 'tokens.csv')];
    const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
    writeFileSync(key, privateKey.export({ type: 'pkcs1', format: 'pem' }));
    writeFileSync(tokens, `${this.#token},admin,admin,system:masters\n`);
    return [
      `--etcd-servers=${etcdUrl}`,
      `--cert-dir=${this.folder}`,
      `--secure-port=${this.port}`,
      `--bind-address=${LOOPBACK}`,
      `--advertise-address=${LOOPBACK}`,
      '--endpoint-reconciler-type=none',
      '--service-cluster-ip-range=127.1.0.0/24',
      '--authorization-mode=RBAC',
      `--token-auth-file=${tokens}`,
      `--service-account-issuer=https://${LOOPBACK}`,
      `--service-account-key-file=${key}`,
      `--service-account-signing-key-file=${key}`,
      '--disable-admission-plugins=ServiceAccount',
    ];
  }

  /** The API server's certificate and key, under which a proxy can stand in for it. */
  get identity(): { cert: Buffer; key: Buffer } {
    return { cert: readFileSync(this.certificateFile), key: readFileSync(join(this.folder, 'apiserver.key')) };
  }

  /** Writes a kubeconfig and returns its path. */
  kubeconfigFor({ user = { token: this.#token }, namespace = 'default', server }: KubeconfigOptions): string {
    const path = join(this.folder, `kubeconfig-${randomUUID().slice(0, 8)}`);
    const cluster = {
      server: server ?? `https://${LOOPBACK}:${this.port}`,
      'certificate-authority': this.certificateFile,
    };
    const config = {
      apiVersion: 'v1',
      kind: 'Config',
      'current-context': 'local',
      clusters: [
        {
          name: 'local',
          cluster,
        },
      ],
      users: [
        {
          name: 'local',
          user,
        },
      ],
      contexts: [
        {
          name: 'local',
          context: {
            cluster: 'local',
            user: 'local',
            namespace,
          },
        },
      ],
    };
    writeFileSync(path, JSON.stringify(config), { mode: 0o600 });
    return path;
  }

  async tokenOf(namespace: string, serviceAccount: string): Promise<string> {
    return (await this.kubectl('create', 'token', serviceAccount, '-n', namespace, '--duration=4h')).trim();
  }

  tryKubectl(args: string[], input?: string): Promise<Outcome> {
    const own = [`--kubeconfig=${this.kubeconfig}`, `--cache-dir=${join(this.folder, 'kubectl')}`];
    return execute(binary('kubectl'), [...own, ...args], input);
  }

  /** Gives kubectl's output, or rejects with its error. Paths are relative to the checkout. */
  async kubectl(...args: string[]): Promise<string> {
    return outputOf(await this.tryKubectl(args));
  }

  async apply(namespace: string, ...items: object[]): Promise<void> {
    const list = JSON.stringify({ apiVersion: 'v1', kind: 'List', items });
    outputOf(await this.tryKubectl(['apply', '-n', namespace, '-f', '-'], list));
  }

  async installCrd(): Promise<void> {
    await this.kubectl('apply', '-f', 'crds/tierallocations.tierscale.dev.yaml');
    await this.established('tierallocations.tierscale.dev');
  }

  /** `kubectl wait` fails outright if it looks before the CRD has any conditions. */
  async established(crd: string): Promise<void> {
    await eventually(() => this.kubectl('wait', '--for=condition=Established', `crd/${crd}`));
  }

  async stop(): Promise<void> {
    await Promise.all(this.#daemons.map((daemon) => daemon.stop()));
    removeFolder(this.folder);
  }
}

function outputOf({ status, stdout, stderr }: Outcome): string {
  if (status !== 0) throw new Error(`kubectl: ${stderr.trim()}`);
  return stdout;
}
