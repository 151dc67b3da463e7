/** Leader election on a Lease, by client-go's rules and with its timings, so the two can share one Lease. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { V1Lease } from '@kubernetes/client-node';
import type { Seconds } from '../api/duration.js';
import { monotonic } from '../net/server-clock.js';
import { ApiError, hasStatus } from './errors.js';
import type { Leases } from './leases.js';
import { V1MicroTime } from './library.js';

export interface ElectionTimings {
  /** How long others wait after the last renewal that they saw. */
  leaseDuration: Seconds;
  /** How long the leader goes on after its last renewal. The rest of the lease lets writes in flight land. */
  renewDeadline: Seconds;
  retryPeriod: Seconds;
}

const TIMINGS: ElectionTimings = { leaseDuration: 15, renewDeadline: 10, retryPeriod: 2 };

export interface ElectionOptions {
  namespace: string;
  name: string;
  identity: string;
  /** Hears when a term begins and when it ends. */
  onLeading: (leading: boolean) => void;
  onError: (error: unknown) => void;
  timings?: ElectionTimings;
}

export class Election {
  readonly #leases: Leases;
  readonly #options: ElectionOptions;
  readonly #timings: ElectionTimings;
  readonly #address: { namespace: string; name: string };
  /** A lease ages from when this process saw it change, so clocks need not agree. */
  #seen: { lease: V1Lease; at: Seconds } | undefined;
  #leadsUntil: Seconds = -Infinity;
  #inTerm = false;

  constructor(leases: Leases, options: ElectionOptions) {
    this.#leases = leases;
    this.#options = options;
    this.#timings = options.timings ?? TIMINGS;
    this.#address = { namespace: options.namespace, name: options.name };
  }

  /** Read from the clock rather than set by a timer, so it is already false when a frozen process wakes. */
  get leading(): boolean {
    return monotonic() < this.#leadsUntil;
  }

  /** Campaigns until `signal` aborts, and then gives the lease up. */
  async run(signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      let asked: Seconds = 0;
      await this.#acquireOrRenew().catch((error: unknown) => {
        if (error instanceof ApiError) asked = error.retryAfter;
        if (!hasStatus(error, 409)) this.#options.onError(error);
      });
      this.#announce();
      // Standbys look twice as often, which shortens a failover.
      const pause = this.#timings.retryPeriod * (this.leading ? 1 : 0.5) * (1 + Math.random() / 5);
      await sleep(Math.max(pause, asked) * 1000, undefined, { signal }).catch(() => {});
      this.#announce();
    }
    await this.#release().catch(this.#options.onError);
  }

  #announce(): void {
    if (this.leading === this.#inTerm) return;
    this.#inTerm = this.leading;
    this.#options.onLeading(this.#inTerm);
  }

  async #acquireOrRenew(): Promise<void> {
    const { identity, name } = this.#options;
    const started = monotonic();
    const known = this.leading ? this.#seen!.lease : await this.#read();
    const holder = known?.spec?.holderIdentity;
    const ours = holder === identity;
    // A lease that was deleted under a live holder is waited out as well.
    const last = this.#seen?.lease.spec;
    const heldByOther = last?.holderIdentity && last.holderIdentity !== identity;
    if (heldByOther && monotonic() < this.#seen!.at + (last.leaseDurationSeconds ?? 0)) return;
    const lease: V1Lease = {
      metadata: known?.metadata ?? { name },
      spec: {
        holderIdentity: identity,
        leaseDurationSeconds: Math.ceil(this.#timings.leaseDuration),
        acquireTime: ours ? known!.spec?.acquireTime : new V1MicroTime(),
        renewTime: new V1MicroTime(),
        leaseTransitions: (known?.spec?.leaseTransitions ?? 0) + (known && !ours ? 1 : 0),
      },
    };
    try {
      this.#see(await (known ? this.#leases.replace(this.#address, lease) : this.#leases.create(this.#address, lease)));
    } catch (error) {
      // Someone else wrote the lease. The term goes on only if it is still ours.
      if (hasStatus(error, 409, 404) && (await this.#read())?.spec?.holderIdentity !== identity)
        this.#leadsUntil = -Infinity;
      throw error;
    }
    // If the term lapsed while the request was out, it must end before a new one begins.
    this.#announce();
    this.#leadsUntil = started + this.#timings.renewDeadline;
  }

  async #read(): Promise<V1Lease | undefined> {
    try {
      return this.#see(await this.#leases.get(this.#address));
    } catch (error) {
      if (hasStatus(error, 404)) return undefined;
      throw error;
    }
  }

  #see(lease: V1Lease): V1Lease {
    const unchanged = this.#seen && JSON.stringify(lease.spec) === JSON.stringify(this.#seen.lease.spec);
    this.#seen = { lease, at: unchanged ? this.#seen!.at : monotonic() };
    return lease;
  }

  async #release(): Promise<void> {
    if (!this.leading) return;
    this.#leadsUntil = -Infinity;
    this.#announce();
    const { metadata, spec } = this.#seen!.lease;
    const released = { holderIdentity: '', leaseDurationSeconds: 1, renewTime: new V1MicroTime() };
    await this.#leases.replace(this.#address, { metadata, spec: Object.assign({}, spec, released) });
  }
}
