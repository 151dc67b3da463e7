import type { Seconds } from '../../src/api/duration.js';
import type { KubeClient } from '../../src/kube/client.js';
import { hasStatus } from '../../src/kube/errors.js';
import { Informer } from '../../src/kube/informer.js';
import type { KubeObject, ObjectMeta } from '../../src/kube/paths.js';

/** Stands in for the kubelets: it runs nothing, but reports each new pod as running and ready after a delay. */
export class Kubelet {
  readonly #client: KubeClient;
  readonly #stopped = new AbortController();

  /** A pod whose start-up time is Infinity never becomes ready. */
  constructor(client: KubeClient, startupTime: (pod: ObjectMeta) => Seconds = () => 0) {
    this.#client = client;
    const onChange = (_key: string, before?: ObjectMeta, pod?: ObjectMeta): void => {
      if (!pod || before?.uid === pod.uid || startupTime(pod) === Infinity) return;
      const started = new Date().toISOString();
      setTimeout(() => this.#markReady(pod, started), startupTime(pod) * 1000).unref();
    };
    const trim = (pod: KubeObject): ObjectMeta => pod.metadata;
    new Informer(client, { path: '/api/v1/pods', trim, onChange, onTrouble: () => {} }, this.#stopped.signal);
  }

  stop(): void {
    this.#stopped.abort();
  }

  #markReady(pod: ObjectMeta, startTime: string): void {
    if (this.#stopped.signal.aborted) return;
    const conditions = [{ type: 'Ready', status: 'True', lastTransitionTime: new Date().toISOString() }];
    const fields = Object.entries({ phase: 'Running', startTime, conditions });
    this.#client
      .patch(`/api/v1/namespaces/${pod.namespace}/pods/${pod.name}/status`, [
        { op: 'test', path: '/metadata/uid', value: pod.uid },
        ...fields.map(([name, value]) => ({ op: 'add' as const, path: `/status/${name}`, value })),
      ])
      .catch((error: unknown) => {
        if (!hasStatus(error, 404, 422)) setTimeout(() => this.#markReady(pod, startTime), 1000).unref();
      });
  }
}
