import { ControlPlane, type ControlPlaneOptions, type KubeconfigOptions } from './control-plane.js';
import { Exporter } from './exporter.js';
import { Kubelet } from './kubelet.js';
import { Operator } from './operator.js';
import { Prometheus, type PrometheusOptions } from './prometheus.js';

export const OPERATOR_NAMESPACE = 'tierscale-system';

export interface StageOptions extends ControlPlaneOptions {
  startupTime?: ConstructorParameters<typeof Kubelet>[1];
  prometheus?: PrometheusOptions;
}

/** A control plane with pods that become ready, and a Prometheus that scrapes an exporter. */
export class Stage {
  readonly plane: ControlPlane;
  readonly exporter: Exporter;
  readonly prometheus: Prometheus;
  readonly #kubelet: Kubelet;
  readonly #operators: Operator[] = [];

  static async start(options: StageOptions = {}): Promise<Stage> {
    const exporter = await Exporter.start();
    const targets = { application: exporter.port, ...options.prometheus?.targets };
    const [plane, prometheus] = await Promise.all([
      ControlPlane.start(options),
      Prometheus.start({ ...options.prometheus, targets }),
    ]);
    return new Stage(plane, exporter, prometheus, new Kubelet(plane.client, options.startupTime));
  }

  private constructor(plane: ControlPlane, exporter: Exporter, prometheus: Prometheus, kubelet: Kubelet) {
    this.plane = plane;
    this.exporter = exporter;
    this.prometheus = prometheus;
    this.#kubelet = kubelet;
  }

  /** As the README says to. The operator's own pods run nothing here. */
  async install(): Promise<void> {
    await this.plane.kubectl('apply', '-k', 'deploy');
    await this.plane.established('tierallocations.tierscale.dev');
  }

  /** Of the ServiceAccount that `install` makes, with only its RBAC. */
  async operatorKubeconfig(options: KubeconfigOptions = {}): Promise<string> {
    const user = options.user ?? { token: await this.plane.tokenOf(OPERATOR_NAMESPACE, 'tierscale') };
    return this.plane.kubeconfigFor({ namespace: OPERATOR_NAMESPACE, ...options, user });
  }

  /** It asks the stage's Prometheus unless `args` name another. */
  async startOperator(args: string[] = [], kubeconfig?: string, port?: number): Promise<Operator> {
    const named = args.some((arg) => /^--(prometheus-url|config)/.test(arg));
    const source = named ? [] : ['--prometheus-url', this.prometheus.url];
    const operator = await Operator.start(kubeconfig ?? (await this.operatorKubeconfig()), [...source, ...args], port);
    this.#operators.push(operator);
    return operator;
  }

  async stopOperators(): Promise<void> {
    await Promise.all(this.#operators.splice(0).map((operator) => operator.stop()));
  }

  async stop(): Promise<void> {
    this.#kubelet.stop();
    await this.stopOperators();
    await Promise.all([this.plane.stop(), this.prometheus.stop(), this.exporter.stop()]);
  }
}
