/** Finds how cAdvisor reports a tier's containers. */
import { usualCpu, type CpuMeter } from '../presets/meters.js';
import { anyOf, lacks, narrowed, over } from '../presets/promql.js';
import type { Subject } from '../presets/settings.js';
import type { Explorer, Found } from './explorer.js';
import { assess } from './sampling.js';

/** What webhooks commonly inject. It decides only where the pod template's containers are not known. */
const INJECTED =
  /^(istio-proxy|linkerd-proxy|envoy-sidecar|consul-dataplane|kuma-sidecar|daprd|vault-agent|otc-container)$/;

/**
 * A replica's cores come from the pod template, so the usage of a container that was injected later is left out.
 * Undefined if there are no series.
 */
export async function findCpu(
  explorer: Explorer,
  subject: Subject,
  template: readonly string[] = [],
): Promise<Found<CpuMeter> | undefined> {
  const all = usualCpu(subject).usage;
  const running = (await explorer.series(`count by (container) (${over(all)})`)).flatMap(
    ({ labels }) => labels.container ?? [],
  );
  if (running.length === 0) return undefined;
  const known = running.some((name) => template.includes(name));
  const injected = running.filter((name) => (known ? !template.includes(name) : INJECTED.test(name)));
  const leftOut = injected.length < running.length ? injected.sort() : [];
  const usage = leftOut.length > 0 ? narrowed(all, lacks('container', anyOf(leftOut))) : all;
  const assessment = assess(await explorer.evidence([usage]), subject.window);
  return (
    assessment && { meter: { usage, leftOut, sampling: assessment.sampling }, provisional: assessment.provisional }
  );
}
