// The table of Theorems 3 and 4: a row for each tier, a column for each cost, and in each cell the least delay.
// A row keeps only the cells that pricing the tiers after it cannot rule out. The costliest tiers come first, so a
// cell's bound is never further from a real allocation than one replica of the next tier.
import { isWhole } from './divisor.js';
import { type Completion, Frontier } from './frontier.js';
import { trimmed } from './incumbent.js';
import { delayAt, leastDelay, type Queue, withBounds } from './instance.js';
import { bestCount, priceDelay, pricedCost, withinWaste } from './pricing.js';
import type { Search } from './search.js';

/** How many prices of earlier rows go on bounding the next. */
const PRICES_KEPT = 6;
const STEPS_PER_TIER_PRICED = 25;

/**
 * Improves the allocation until it is proven to cost at most `allowance` more than the optimum; false if the work
 * limit comes first. Each tier's cost is rounded down to a whole number of `unit`s (0 for none), and all that this can lose
 * together must be less than the allowance, unless it loses nothing.
 */
export function fillTable(search: Search, unit: number, allowance: number): boolean {
  const { queues } = search;
  const budget = (): number => Math.min(search.budget, search.openCost - allowance);
  let row = Frontier.of(0, -search.slack);
  let prices: number[] = [];
  for (let index = 0; row.size > 0; index++) {
    prices = completeBest(search, row, index, prices.slice(-PRICES_KEPT), unit, budget);
    if (search.stepsLeft < 0) return false;
    if (index === queues.length) break;

    const rest = completionOf(queues.slice(index + 1), prices);
    const queue = countsWorthTrying(queues[index]!, row, rest, budget());
    let next = new Frontier();
    for (let count = queue.lowest; count <= queue.highest; count++) {
      if (!search.spend(STEPS_PER_TIER_PRICED + next.size + row.size)) return false;
      const step = { index, change: count, cost: roundDown(queue.cost * count, unit), delay: delayAt(queue, count) };
      next = next.merge(row, step, rest, budget(), unit / 2);
    }
    row = next;
  }
  if (search.budget <= search.openCost - allowance) search.close();
  else search.prove(search.openCost - allowance);
  return true;
}

function roundDown(cost: number, unit: number): number {
  return unit === 0 || isWhole(cost / unit) ? cost : Math.floor(cost / unit) * unit;
}

/**
 * Completes the row's most promising cell by pricing the tiers from `index` on. That price sharpens the bounds of all
 * cells, so this repeats until the most promising cell stays so. Returns the prices, with the new ones last.
 */
function completeBest(
  search: Search,
  row: Frontier,
  index: number,
  prices: number[],
  unit: number,
  budget: () => number,
): number[] {
  const rest = search.queues.slice(index);
  const bounds = row.costs.slice();
  const sharpen = (price: number): void => {
    const base = leastPricedCost(rest, price);
    for (let cell = 0; cell < bounds.length; cell++) {
      bounds[cell] = Math.max(bounds[cell]!, row.costs[cell]! + base + price * row.excesses[cell]!);
    }
    search.spend(rest.length + row.size / 4);
  };
  for (const price of prices) sharpen(price);

  while (search.spend(STEPS_PER_TIER_PRICED * rest.length)) {
    const cell = indexOfLeast(bounds);
    const before = bounds[cell]!;
    if (before >= budget() && prices.length > 0) break;
    const slack = -row.excesses[cell]!;
    const priced = priceDelay(rest, slack);
    if (!priced) {
      bounds[cell] = Infinity;
      if (before === Infinity) break;
      continue;
    }
    if (row.costs[cell]! + priced.bound < budget()) {
      search.offer(
        row
          .countsAt(
            cell,
            Array.from({ length: index }, () => 0),
          )
          .concat(trimmed(rest, slack, priced)),
      );
    }
    if (prices.includes(priced.price)) break;
    prices.push(priced.price);
    sharpen(priced.price);
    if (bounds[cell]! - before <= unit / 4) break;
  }
  return prices;
}

function indexOfLeast(values: readonly number[]): number {
  let least = 0;
  for (let index = 1; index < values.length; index++) if (values[index]! < values[least]!) least = index;
  return least;
}

function leastPricedCost(queues: readonly Queue[], price: number): number {
  let cost = 0;
  for (const queue of queues) cost += pricedCost(queue, bestCount(queue, price), price);
  return cost;
}

function completionOf(queues: readonly Queue[], known: readonly number[]): Completion {
  const prices = [...known, 0].sort((one, other) => other - one);
  return { prices, bases: prices.map((price) => leastPricedCost(queues, price)), mostExcess: -leastDelay(queues) };
}

/** The tier, without the counts that put every cell of the row over budget at some price. It may have none left. */
function countsWorthTrying(queue: Queue, row: Frontier, rest: Completion, budget: number): Queue {
  for (const [line, price] of rest.prices.entries()) {
    let least = Infinity;
    for (let cell = 0; cell < row.size; cell++) least = Math.min(least, row.costs[cell]! + price * row.excesses[cell]!);
    const waste = budget - (least + pricedCost(queue, bestCount(queue, price), price) + rest.bases[line]!);
    if (waste <= 0) return withBounds(queue, queue.lowest, queue.lowest - 1);
    queue = withinWaste(queue, price, waste);
  }
  return queue;
}
