/** A derivative that cannot be given exactly. `fit` takes differences in its place. */
export class NoDerivative extends TypeError {
  constructor(reason: string) {
    super(`Cannot differentiate: ${reason}`);
  }
}

/** The refusal of a function that would have to be read. */
export function unreadable(name: string): NoDerivative {
  return new NoDerivative(`${name} is a plain function, which cannot be read. Write it with formula(…)`);
}
