/** Least squares that learns one example at a time, and lets its weights drift: a Kalman filter. */

export interface Regression {
  readonly weights: readonly number[];
  /** How unsure the weights are: their covariance, row by row. */
  readonly doubt: readonly number[];
}

/** The variance of a weight about which nothing is known. */
const FIRST_DOUBT = 0.1;
/** What each example adds to it, since the right weights change. */
const DRIFT = 2e-4;

export function blankRegression(size: number): Regression {
  return {
    weights: Array<number>(size).fill(0),
    doubt: Array.from({ length: size * size }, (_, cell) => (cell % (size + 1) === 0 ? FIRST_DOUBT : 0)),
  };
}

export function valueAt({ weights }: Regression, inputs: readonly number[]): number {
  let sum = 0;
  for (let index = 0; index < inputs.length; index++) sum += weights[index]! * inputs[index]!;
  return sum;
}

/** `error` is by how much the outcome exceeded `valueAt`. The larger its `variance`, the less it teaches. */
export function withExample(
  regression: Regression,
  inputs: readonly number[],
  error: number,
  variance: number,
): Regression {
  const size = inputs.length;
  const gains = inputs.slice();
  let total = variance;
  for (let row = 0; row < size; row++) {
    let gain = 0;
    for (let column = 0; column < size; column++) gain += regression.doubt[row * size + column]! * inputs[column]!;
    gains[row] = gain;
    total += gain * inputs[row]!;
  }
  if (!(total > 1e-200 && total < Infinity)) return regression;
  const [weights, doubt] = [regression.weights.slice(), regression.doubt.slice()];
  for (let row = 0; row < size; row++) {
    const share = gains[row]! / total;
    weights[row]! += share * error;
    for (let column = 0; column < size; column++) doubt[row * size + column]! -= (gains[row]! * gains[column]!) / total;
    if (doubt[row * (size + 1)]! < FIRST_DOUBT) doubt[row * (size + 1)]! += DRIFT;
  }
  return { weights, doubt };
}
