/** Builders of Kubernetes objects. */

/** A Deployment, or a workload of the same shape, whose pods have the label `app: NAME`. */
export function workload(name: string, replicas = 1, resources: object = {}, kind = 'Deployment'): object {
  const labels = { app: name };
  const containers = [{ name, image: 'placeholder', resources }];
  return {
    apiVersion: 'apps/v1',
    kind,
    metadata: { name },
    spec: { replicas, selector: { matchLabels: labels }, template: { metadata: { labels }, spec: { containers } } },
  };
}

/** A HorizontalPodAutoscaler that holds a Deployment of the same name at a CPU percentage. */
export function autoscaler(name: string, percent = 70, maxReplicas = 100): object {
  const target = { type: 'Utilization', averageUtilization: percent };
  return {
    apiVersion: 'autoscaling/v2',
    kind: 'HorizontalPodAutoscaler',
    metadata: { name },
    spec: {
      scaleTargetRef: { apiVersion: 'apps/v1', kind: 'Deployment', name },
      maxReplicas,
      metrics: [{ type: 'Resource', resource: { name: 'cpu', target } }],
    },
  };
}
