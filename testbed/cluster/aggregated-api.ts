/** A read-only API, such as the resource or external metrics API, served on loopback behind the real API server. */
import { createServer } from 'node:https';
import { listen, LOOPBACK, type Listening } from '../loopback.js';
import type { ControlPlane } from './control-plane.js';
import { eventually } from './wait.js';

export interface AggregatedResource {
  /** Of its items, such as `PodMetrics`. */
  kind: string;
  /** Answers `…/namespaces/NAMESPACE/RESOURCE`. The query may hold a `labelSelector`. */
  list(namespace: string, query: URLSearchParams): object[] | Promise<object[]>;
}

/**
 * Serves namespaced resources, by their names in URLs, under an `apiVersion` such as `metrics.k8s.io/v1beta1`.
 * Resolves once the API server passes requests on. Close it only when the control plane is done with: while a
 * registered API is down, kubectl's discovery reports errors.
 */
export async function serveAggregatedApi(
  plane: ControlPlane,
  apiVersion: string,
  resources: Record<string, AggregatedResource>,
): Promise<Listening> {
  const root = `/apis/${apiVersion}`;

  async function answer({ pathname, searchParams }: URL): Promise<object | undefined> {
    if (pathname === root) return discoveryOf(apiVersion, resources);
    const [, prefix, namespace, name] = /^(.*)\/namespaces\/([^/]+)\/([^/]+)$/.exec(pathname) ?? [];
    if (prefix !== root || !Object.hasOwn(resources, name!)) return undefined;
    const resource = resources[name!]!;
    const items = await resource.list(namespace!, searchParams);
    return { apiVersion, kind: `${resource.kind}List`, metadata: {}, items };
  }

  const server = createServer(plane.identity, (request, response) => {
    const send = (status: number, body: object): void =>
      void response.writeHead(status, { 'Content-Type': 'application/json' }).end(JSON.stringify(body));
    const fail = (code: number, message: string): void =>
      send(code, { apiVersion: 'v1', kind: 'Status', status: 'Failure', code, message });
    answer(new URL(request.url!, `https://${LOOPBACK}`)).then(
      (body) => (body ? send(200, body) : fail(404, `${request.url} is not served`)),
      (error: unknown) => fail(500, String(error)),
    );
  });

  const listening = await listen(server);
  try {
    await plane.apply('default', ...registrationOf(apiVersion, listening.port));
    await eventually(() => plane.client.get(root));
  } catch (error) {
    await listening.close();
    throw error;
  }
  return listening;
}

function discoveryOf(groupVersion: string, resources: Record<string, AggregatedResource>): object {
  const described = Object.entries(resources).map(([name, { kind }]) => {
    return { name, singularName: '', namespaced: true, kind, verbs: ['list'] };
  });
  return { apiVersion: 'v1', kind: 'APIResourceList', groupVersion, resources: described };
}

/** An ExternalName Service needs no endpoints, which this cluster lacks. */
function registrationOf(apiVersion: string, port: number): object[] {
  const [group, version] = apiVersion.split('/');
  const name = `${group}.${version}`.replaceAll('.', '-');
  return [
    { apiVersion: 'v1', kind: 'Service', metadata: { name }, spec: { type: 'ExternalName', externalName: LOOPBACK } },
    {
      apiVersion: 'apiregistration.k8s.io/v1',
      kind: 'APIService',
      metadata: { name: `${version}.${group}` },
      spec: {
        group,
        version,
        service: { namespace: 'default', name, port },
        insecureSkipTLSVerify: true,
        groupPriorityMinimum: 100,
        versionPriority: 100,
      },
    },
  ];
}
