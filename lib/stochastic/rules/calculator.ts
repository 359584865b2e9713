/** The terms of an equation, in either arithmetic. */
import type { Arithmetic, Vector } from "./arithmetic.ts";
import { type Equation, isCoupled, type NoiseKind } from "./equation.ts";

/** Factors that are multiplied entry by entry. */
export type Product = readonly (Vector | number)[];

/** A group of Wiener processes that a scheme may treat as one. */
export interface Channel {
  /** 1 for its processes and 0 for the others. */
  readonly mask: Vector;
  /** Its process, unless it holds them all. */
  readonly process?: number;
}

/** What the formula of a scheme is made of. */
export class Calculator {
  readonly arithmetic: Arithmetic;
  readonly equation: Equation;
  /** 1, or −1 on a backward span, where Itô's integral is taken in the direction of the solve. */
  readonly direction: number;
  readonly #kind: () => NoiseKind;
  #mixing?: Vector;
  #channels?: Channel[];

  constructor(arithmetic: Arithmetic, equation: Equation, kind: () => NoiseKind) {
    this.arithmetic = arithmetic;
    this.equation = equation;
    this.direction = equation.span[1] < equation.span[0] ? -1 : 1;
    this.#kind = kind;
  }

  get kind(): NoiseKind {
    return this.#kind();
  }

  /** One channel for each process, or one for all if they leave each other's noise alone. */
  get channels(): Channel[] {
    const { arithmetic, equation: { dimension: m } } = this;
    const mask = (holds: (j: number) => boolean) => arithmetic.constant(Array.from({ length: m }, (_, j) => +holds(j)));
    return this.#channels ??= isCoupled(this.kind)
      ? Array.from({ length: m }, (_, process) => ({ process, mask: mask((j) => j === process) }))
      : [{ mask: mask(() => true) }];
  }

  /** A sum of products. Those with a factor 0 are left out. */
  sum(...products: Product[]): Vector {
    const { arithmetic } = this;
    const terms = products.filter((factors) => !factors.includes(0)).map((factors) =>
      factors.filter((factor) => factor !== 1 || factors.length === 1)
        .map((factor) => typeof factor === "number" ? arithmetic.constant([factor]) : factor)
        .reduce((a, b) => arithmetic.apply("mul", a, b))
    );
    return terms.reduce((a, b) => arithmetic.apply("add", a, b));
  }

  minus(a: Vector, b: Vector): Vector {
    return this.arithmetic.apply("sub", a, b);
  }

  inverse(a: Vector): Vector {
    return this.arithmetic.apply("div", this.sum([1]), a);
  }

  /** G(t, y), for `times`. */
  noise(t: Vector, y: Vector): Vector {
    if (this.equation.correlated) this.#mixing ??= this.arithmetic.evaluate("mixing", t, y);
    return this.arithmetic.evaluate("noise", t, y);
  }

  /** The columns of the noise `G`, weighted by `w`, which has an entry for each independent process. */
  times(G: Vector, w: Vector): Vector {
    const { arithmetic, equation: { rates, dimension, noiseSize } } = this;
    const mixed = this.#mixing ? arithmetic.product(this.#mixing, w) : w;
    return noiseSize === rates * dimension ? arithmetic.product(G, mixed) : arithmetic.apply("mul", G, mixed);
  }

  /** The drift that goes with this reading of the noise. The two differ by ½ Σ gⱼ'gⱼ. `G` is the noise, if it is at hand. */
  drift(calculus: Equation["calculus"], t: Vector, y: Vector, G?: Vector): Vector {
    const f = this.arithmetic.evaluate("f", t, y);
    // A closure that seems additive may not be so everywhere.
    const proven = this.equation.kind !== undefined || this.equation.program !== undefined;
    if (calculus === this.equation.calculus || (proven && this.kind === "additive")) return f;
    const noise = G ?? this.noise(t, y), half = this.direction * (calculus === "ito" ? 0.5 : -0.5);
    const terms = this.channels.map(({ mask }) =>
      this.times(this.arithmetic.slope(t, y, this.times(noise, mask)), mask)
    );
    return this.sum([f], ...terms.map((term) => [half, term]));
  }
}
