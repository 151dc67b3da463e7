/** The only error that `solve` throws. */
export class SolverError extends Error {
  override readonly name = 'SolverError';
  /** `Refused`: the problem is valid but too large for the chosen algorithm, or not of its kind. `Auto` never refuses. */
  readonly kind: 'InvalidInput' | 'Refused';
  /** The path of the input at fault, such as `tiers[2].cost` or `algorithm`. */
  readonly field: string;

  constructor(kind: SolverError['kind'], field: string, message: string) {
    super(message);
    this.kind = kind;
    this.field = field;
  }
}
