/** Computes the factors for the substep re + i·im, with this weight of the double commutator. */
type Fill<Factors> = (factors: Factors, re: number, im: number, weight: number) => void;

/** Keeps the factors of a linear flow for the substeps that were met last. On a fixed grid they recur bit for bit. */
export class SubstepCache<Factors> {
  readonly #slots: { re: number; im: number; weight: number; factors: Factors }[] = [];
  readonly #capacity: number;
  readonly #create: () => Factors;
  readonly #fill: Fill<Factors>;
  #oldest = 0;

  /** `create` makes room for one set of factors. `fill` may throw, if it has not yet changed them. */
  constructor(capacity: number, create: () => Factors, fill: Fill<Factors>) {
    this.#capacity = capacity;
    this.#create = create;
    this.#fill = fill;
  }

  /** The factors for a substep, valid until the next call. */
  at(re: number, im = 0, weight = 0): Factors {
    const slots = this.#slots;
    for (let k = 0; k < slots.length; k++) {
      const slot = slots[k];
      if (slot.re === re && slot.im === im && slot.weight === weight) return slot.factors;
    }
    const slot = slots[this.#oldest] ??= { re: NaN, im: NaN, weight: NaN, factors: this.#create() };
    this.#fill(slot.factors, re, im, weight);
    slot.re = re, slot.im = im, slot.weight = weight;
    this.#oldest = (this.#oldest + 1) % this.#capacity;
    return slot.factors;
  }
}
