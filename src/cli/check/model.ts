/** Compares a manifest's model with the recent past, tier by tier, and names the field that is likely to be wrong. */
import { formatDuration, type Seconds } from '../../api/duration.js';
import { workersIn } from '../../inference/calibrate.js';
import { demandOf, mayBeIdle, sureDemand } from '../../inference/demand.js';
import { gapsOf, type Gap } from '../../inference/gaps.js';
import { inferGraph, visitsAmong } from '../../inference/graph.js';
import { changed, middle, Replay, type Model } from '../../inference/replay.js';
import { known, mean, median, quantile } from '../../inference/statistics.js';
import { only, ordinaryPoints, swampedTime, type Trace } from '../../inference/trace.js';
import { hasCalls } from '../../solver/graph/calls.js';
import type { Finding } from './finding.js';

/** By what factor two figures may differ. A model that is too slow only costs replicas, so it is given more room. */
const FACTOR = { warning: 1.5, tooFast: 2, tooSlow: 3, atPeaks: 1.5, demand: 3, visits: 2 };

/** The share of a user request's time that a difference must amount to. */
const MATTERS = { warning: 0.1, failure: 0.15 };

/** The busiest fifth of the past is compared by itself, if there is enough of it. */
const BUSY = { share: 0.8, points: 3, overUsual: 1.1 };

const IDLE_FIX = 'the demand may be mostly idle CPU; lower it, or let the operator learn it as the load varies';

type Level = Finding['level'];

const figure = (value: number): string => String(Number(value.toPrecision(3)));

function levelOf(
  modelled: number,
  observed: number,
  share: number,
  limit = observed > modelled ? FACTOR.tooFast : FACTOR.tooSlow,
): Level {
  const factor = Math.max(modelled / observed, observed / modelled);
  if (factor > limit && share > MATTERS.failure) return 'failure';
  return factor > FACTOR.warning && share > MATTERS.warning ? 'warning' : 'ok';
}

/** `typed` has each tier's `visits`, also in a graph, and a demand of 0 where the manifest gives none. */
export function checkModel(typed: Model, past: Trace): Finding[] {
  const declared = typed.tiers.map(({ visits = 1 }) => visits);
  const whole = withRates(past, declared);
  const trace = only(whole, ordinaryPoints(whole));
  if (known(trace.tiers[0]!.rate).length === 0) return [];
  const request = median(trace.tiers[0]!.time) || median(trace.slaTime);
  const usual = new Replay(trace, declared);

  // What is found wrong is put right before the next step, so that one fault is not also blamed on another field.
  const demands = checkDemands(typed, trace, request);
  const visits = checkVisits(demands.model, usual, request);
  const findings = [...demands.findings, ...visits.findings];
  if (!(request > 0)) return findings;

  const busyFrom = quantile(whole.tiers[0]!.rate, BUSY.share);
  const busyPoints = [...whole.slaTime.keys()].filter((at) => whole.tiers[0]!.rate[at]! >= busyFrom);
  const varied = busyPoints.length >= BUSY.points && busyFrom > BUSY.overUsual * median(whole.tiers[0]!.rate);
  const busy = varied ? new Replay(whole, declared, busyPoints) : undefined;
  const overall = endToEnd(visits.model, usual);
  const atPeak = busy && endToEnd(visits.model, busy);

  // Without calls, it is only a guess whose time holds whose, so a tier is blamed only if the whole is off.
  const guessed = !hasCalls(typed.tiers) && typed.tiers.length > 1;
  if (!guessed || overall.level !== 'ok' || (atPeak && atPeak.level !== 'ok')) {
    const timed = trace.tiers.every(({ time }) => known(time).length > 0);
    if (timed || !guessed)
      findings.push(
        ...checkTiers(
          guessed ? withInferredCalls(visits.model, trace) : visits.model,
          usual,
          atPeak?.swamped ? undefined : busy,
          request,
        ),
      );
  }

  // A demand that was measured with idle CPU in it makes the model too slow, through no fault of the manifest's.
  const idle = trace.tiers
    .filter((tier) => demandOf(tier) && sureDemand(tier) === undefined)
    .map(({ name }) => `tier ${name}'s serviceDemand`)
    .filter((subject) => !demands.findings.some((finding) => finding.subject === subject));
  const excused = findings.filter(({ subject }) => idle.includes(subject));
  for (const finding of excused) Object.assign(finding, { level: 'warning', fix: IDLE_FIX });
  if (excused.length > 0 && overall.level === 'failure' && overall.modelled > overall.observed)
    overall.level = 'warning';

  const worst =
    atPeak?.level === 'failure' && atPeak.observed > atPeak.modelled && overall.level !== 'failure' ? atPeak : overall;
  const compared = `gives ${formatDuration(worst.modelled)} where ${formatDuration(worst.observed)} was observed`;
  const message = `${compared}, ${worst === overall ? 'over' : 'at the peaks of'} the last ${formatDuration(past.length)}`;
  const explained = findings.some(({ level }) => level === 'failure');
  if (worst.level === 'ok') return explained ? findings : [...findings, { level: 'ok', subject: 'the model', message }];
  const fix =
    explained || findings.length > 0
      ? 'correct the fields above'
      : generalFix(worst.observed > worst.modelled, worst === atPeak);
  return [...findings, { level: worst.level, subject: 'the model', message, fix }];
}

/** A tier with no rate of its own gets its visits' share of the entry point's. */
function withRates(trace: Trace, visits: number[]): Trace {
  const { rate } = trace.tiers[0]!;
  const tiers = trace.tiers.map((tier, index) =>
    known(tier.rate).length > 0 ? tier : { ...tier, rate: rate.map((calls) => (calls * visits[index]!) / visits[0]!) },
  );
  return { ...trace, tiers };
}

function checkDemands(typed: Model, trace: Trace, request: Seconds): { model: Model; findings: Finding[] } {
  const findings: Finding[] = [];
  const tiers = typed.tiers.map((tier, index) => {
    const seen = trace.tiers[index]!;
    const demand = demandOf(seen);
    if (!demand) return tier;
    const { name, serviceDemand: given, visits = 1, cores = 1 } = tier;
    const { serviceDemand: measured, idleCores } = demand;
    if (given > 0 && Math.max(given / measured, measured / given) <= FACTOR.warning) return tier;
    const maybeIdle = measured > given && mayBeIdle(seen, demand);
    const difference = Math.abs(measured - given);
    const share = Math.max(
      (visits * difference) / request || 0,
      (mean(seen.rate) * difference) / cores / mean(seen.pods),
    );
    if (given > 0) {
      findings.push({
        level: !maybeIdle && levelOf(given, measured, share, FACTOR.demand) === 'failure' ? 'failure' : 'warning',
        subject: `tier ${name}'s serviceDemand`,
        message: `is ${formatDuration(given)}, but CPU usage shows ${formatDuration(measured)}${idleCores === undefined ? ', idle CPU included' : ''}`,
        fix: 'correct it, or leave it out: the operator learns it, but starts from this value',
      });
    }
    return maybeIdle && given > 0 ? tier : { ...tier, serviceDemand: measured };
  });
  return { model: { ...typed, tiers }, findings };
}

/** More calls than the model makes may come from elsewhere. They are its fault only if it also lacks their time. */
function checkVisits(start: Model, replay: Replay, request: Seconds): { model: Model; findings: Finding[] } {
  const seen = visitsAmong(replay.trace.tiers).map((visits) => visits * (start.tiers[0]!.visits ?? 1));
  const lacking = request - middle(replay.times({ ...start, percentile: undefined }));
  const graph = hasCalls(start.tiers);
  const findings: Finding[] = [];
  let model = start;
  for (const [index, { name, visits = 1 }] of start.tiers.entries()) {
    const callers = start.tiers.flatMap(({ calls = [] }, caller) =>
      calls.filter((call) => call.tier === name).map(({ times = 1 }) => ({ caller, times })),
    );
    const expected = graph ? callers.reduce((total, { caller, times }) => total + times * seen[caller]!, 0) : visits;
    const factor = seen[index]! / expected;
    if (index === 0 || !(mean(replay.trace.tiers[index]!.rate) > 0) || Math.max(factor, 1 / factor) <= FACTOR.warning)
      continue;
    const each =
      median(replay.trace.tiers[index]!.time) || middle(replay.parts(start, index).map(({ callTime }) => callTime));
    const time = Math.abs(seen[index]! - expected) * each;
    const own = factor < 1 || lacking > time / 2;
    const callerNames = [...new Set(callers.map(({ caller }) => start.tiers[caller]!.name))].join(' and ');
    findings.push({
      level:
        own && levelOf(expected, seen[index]!, time / request, FACTOR.visits - 0.1) === 'failure'
          ? 'failure'
          : 'warning',
      subject: graph ? `tier ${callerNames}'s calls` : `tier ${name}'s visits`,
      message: `${name} gets ${figure(seen[index]!)} calls for each user request, but the manifest has ${figure(expected)}`,
      fix: `${graph ? `multiply the times of the calls to ${name} by ${figure(factor)}` : `set visits: ${figure(seen[index]!)}`}${own ? '' : ', unless the others come from outside this application'}`,
    });
    if (own) model = withMoreCalls(model, index, factor);
  }
  return { model, findings };
}

function withMoreCalls(model: Model, index: number, factor: number): Model {
  const { name, visits = 1 } = model.tiers[index]!;
  const tiers = model.tiers.map((tier) => ({
    ...tier,
    calls: tier.calls?.map((call) => (call.tier === name ? { ...call, times: (call.times ?? 1) * factor } : call)),
  }));
  return changed({ ...model, tiers }, index, { visits: visits * factor });
}

function withInferredCalls(model: Model, trace: Trace): Model {
  const { calls } = inferGraph(trace.tiers.map((tier) => ({ ...tier, serviceDemand: sureDemand(tier) })));
  return { ...model, tiers: model.tiers.map((tier, index) => ({ ...tier, calls: calls[index] })) };
}

/** By the entry point's mean if it is observed. `fixedDelay` may lie inside or outside of what is observed. */
function endToEnd(
  model: Model,
  replay: Replay,
): { modelled: Seconds; observed: Seconds; level: Level; swamped: boolean } {
  const { tiers, slaTime } = replay.trace;
  const byMean = known(tiers[0]!.time).length > 0;
  const observed = median(replay.observed(byMean ? tiers[0]!.time : slaTime));
  const asked = { ...model, percentile: byMean ? undefined : model.percentile };
  const most = middle(replay.times(asked));
  const bare = { ...asked, fixedDelay: 0, tiers: asked.tiers.with(0, { ...asked.tiers[0]!, concurrency: undefined }) };
  const least = most === Infinity ? most : middle(replay.times(bare));
  const swamped = Math.min(most, observed) > swampedTime(byMean ? tiers[0]!.time : slaTime);
  const nearest = Math.min(most, Math.max(least, observed));
  return { modelled: most, observed, swamped, level: swamped ? 'ok' : levelOf(nearest, observed, 1) };
}

const TOO_SLOW: Record<Gap['largest']['field'], string> = {
  waitTime: 'lower its waitTime',
  serviceDemand: 'lower its serviceDemand, or raise its burstCores if the pod may use more than its request',
  cores: 'raise its cores, or its burstCores if the pod may use more than its request',
  concurrency: 'raise its concurrency, or remove it',
  calls:
    'its calls take longer than it does: give those that run at the same time one parallel name, or mark them async',
};

function checkTiers(model: Model, usual: Replay, busy: Replay | undefined, request: Seconds): Finding[] {
  const [gaps, peaks] = [gapsOf(model, usual), busy ? gapsOf(model, busy) : []];
  const found = busy ? workersIn(model, busy.trace) : [];
  return model.tiers.flatMap(({ name, visits = 1, waitTime = 0, calls = [] }, index): Finding[] => {
    const [gap, peak] = [gaps[index], peaks[index]];
    if (!gap) return [];
    const judge = (own: Seconds, missing: Seconds): Level => {
      const beyond = missing > 0 ? Math.max(0, missing - (model.fixedDelay ?? 0) / visits) : missing;
      if (missing === 0) return 'ok';
      return own === Infinity
        ? 'failure'
        : levelOf(own, Math.max(own + beyond, 1e-9), (visits * Math.abs(beyond)) / request);
    };
    const differs = ({ observed, missing, own }: Gap, when: string): string =>
      own === Infinity
        ? `${when}${name} could not keep up in the model, but its calls took ${formatDuration(observed)}`
        : `${when}a call to ${name} took ${formatDuration(observed)}, but the model gives ${formatDuration(observed - missing)}`;
    const tooSlow = (level: Level, one: Gap, when: string): Finding => {
      const { tier, field } = one.largest;
      return {
        level,
        subject: `tier ${model.tiers[tier]!.name}'s ${field}`,
        message: differs(one, when),
        fix: TOO_SLOW[field],
      };
    };

    const findings: Finding[] = [];
    // A callee's queue is no part of the tier's own time.
    const level = judge(
      gap.missing < 0 && gap.largest.tier !== index ? gap.observed - gap.missing : gap.own,
      gap.missing,
    );
    if (level !== 'ok' && gap.missing < 0) return [tooSlow(level, gap, '')];
    const growth = peak ? peak.missing - Math.max(0, gap.missing) : 0;
    // Near its limit a queue is steep, so that only a large part of the whole call counts.
    const peakLevel =
      peak && growth > 0
        ? levelOf(peak.observed - growth, peak.observed, (visits * growth) / request, FACTOR.atPeaks)
        : 'ok';
    if (peak && peak.missing < -2 * peak.observed) findings.push(tooSlow('warning', peak, 'at the peaks, '));

    const suspects = [index, ...calls.map((call) => model.tiers.findIndex((tier) => tier.name === call.tier))];
    const limited = suspects.find((one) => found[one] && (one === index) === (found[one].shownBy === 'ownTime'));
    if (peak && peakLevel !== 'ok') {
      const size = found[limited ?? -1]?.workers;
      findings.push({
        level: peakLevel,
        subject: `tier ${model.tiers[limited ?? index]!.name}'s concurrency`,
        message: differs(peak, 'at the peaks, '),
        fix: size
          ? `set concurrency: ${size}, which fits how the time rises with the load`
          : 'calls queue for something that the model lacks: give the workers of one pod as concurrency, or lower cores to what a pod can really use',
      });
    }
    if (level !== 'ok') {
      const unlisted = calls.some((call) => call.async || call.parallel)
        ? ', or correct its calls if it waits for more of them in turn'
        : '';
      const fix = `set waitTime: ${formatDuration(waitTime + gap.missing)} if that time is spent off the CPU, as in a database${unlisted}`;
      findings.push({ level, subject: `tier ${name}'s waitTime`, message: differs(gap, ''), fix });
    }
    return findings;
  });
}

function generalFix(tooFast: boolean, atPeak: boolean): string {
  if (!tooFast)
    return 'look for a serviceDemand, waitTime or visits that is too high, or cores or concurrency that is too low';
  return atPeak
    ? "calls queue for something that the model lacks: give a tier's workers as its concurrency"
    : "put the time spent off the CPU in a tier's waitTime, or in sla.fixedDelay; each tier's observedResponseTime would show whose it is";
}
