/** What the offline commands must know of an application, which the operator would measure or read from the cluster. */
import { formatDuration, parseDuration, type Seconds } from '../api/duration.js';
import { metricsOf } from '../api/metrics.js';
import { burstsFromTemplate, type Spec } from '../api/spec.js';
import type { TierStatus } from '../api/status.js';
import type { Tier } from '../api/tier.js';
import { coresOf } from '../solver/chain.js';
import type { Fault } from '../text/faults.js';
import { faultsError } from '../text/yaml.js';
import type { Manifest } from './manifest.js';
import { usualPricePeriod, type PricePeriod } from './money.js';

type Figure = 'serviceDemand' | 'cores' | 'cost';

export interface KnownTier extends Tier {
  serviceDemand: Seconds;
  cores: number;
  cost: number;
}

export interface KnownSpec extends Spec {
  tiers: KnownTier[];
}

export interface Application {
  name: string;
  spec: KnownSpec;
  /** What the tiers' costs are the price for, if the manifest shows that they are money. */
  pricePeriod?: PricePeriod;
  /** Says which figures came from the status. */
  notes: string[];
}

const WHY_UNKNOWN: Record<Figure, string> = {
  serviceDemand: 'the operator learns it from CPU usage. Set it here (such as 5ms)',
  cores: 'the operator takes it from the pod template. Set it here (such as 0.5)',
  cost: 'the operator prices the pod template. Set it here (such as 1)',
};

/** Completes every tier from the manifest's status, or fails with a list of all that is missing. */
export function applicationOf({ resource, source }: Manifest): Application {
  const { metadata, spec, status } = resource;
  const faults: Fault[] = [];
  const taken: string[] = [];

  const tiers = spec.tiers.map((tier, index): KnownTier => {
    const reported = status?.tiers?.find(({ name }) => name === tier.name);
    const live = liveFigures(spec, tier, reported);
    const known = (figure: Figure): number => {
      const value = live[figure];
      if (value !== undefined) {
        taken.push(`${tier.name} ${figure} ${figure === 'serviceDemand' ? formatDuration(value) : value}`);
      } else if (figure in live && tier[figure] === undefined) {
        const fix = `or pipe in the live resource: kubectl get ta ${metadata.name} -o yaml`;
        const message = `is not in the spec or the status: ${WHY_UNKNOWN[figure]}, ${fix}`;
        faults.push({ path: ['spec', 'tiers', index, figure], message });
      }
      return value ?? tier[figure] ?? (figure === 'cores' ? coresOf(tier) : 1);
    };
    const [serviceDemand, cores, cost] = [known('serviceDemand'), known('cores'), known('cost')];
    const extras = liveExtras(spec, tier, reported ?? {}, cores);
    for (const [figure, value] of Object.entries(extras)) {
      taken.push(`${tier.name} ${figure} ${figure === 'waitTime' ? formatDuration(value) : value}`);
    }
    return { ...tier, ...extras, serviceDemand, cores: Math.min(cores, tier.burstCores ?? Infinity), cost };
  });

  if (faults.length > 0) throw faultsError(source, faults);
  const notes = taken.length > 0 ? [`From the status: ${taken.join(', ')}.`] : [];
  return { name: metadata.name, spec: { ...spec, tiers }, pricePeriod: usualPricePeriod(spec), notes };
}

/** Has a key for each figure that the operator finds for itself, with its value if the status has a usable one. */
function liveFigures(spec: Spec, tier: Tier, status: TierStatus | undefined): { [F in Figure]?: number | undefined } {
  const { podResources } = spec;
  const learnsDemand = tier.cpuUsage !== undefined || metricsOf(spec, tier)?.cpuUsage === true;
  const priced = (podResources?.pricePerCore ?? podResources?.pricePerGiB) !== undefined;
  return {
    ...(learnsDemand && { serviceDemand: positive(parseDuration(status?.serviceDemand ?? '')) }),
    ...(podResources && tier.cores === undefined && { cores: positive(status?.cores) }),
    ...(priced && tier.cost === undefined && { cost: positive(status?.cost) }),
  };
}

/** The figures that a tier can do without, where the status has them. */
function liveExtras(
  spec: Spec,
  tier: Tier,
  status: { name?: string; burstCores?: number; waitTime?: string; concurrency?: number },
  cores: number,
): { burstCores?: number; waitTime?: Seconds; concurrency?: number } {
  const { burstCores = 0, concurrency = 0 } = status;
  const waitTime = parseDuration(status.waitTime ?? '');
  return {
    ...(burstsFromTemplate(spec) && tier.burstCores === undefined && burstCores > cores && { burstCores }),
    ...(waitTime !== undefined && { waitTime }),
    ...(concurrency >= 1 && { concurrency }),
  };
}

function positive(value: number | undefined): number | undefined {
  return value !== undefined && value > 0 ? value : undefined;
}
