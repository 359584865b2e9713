/** The explicit schemes for any noise. Iᵢ, Iᵢⱼ and so on are Itô's iterated integrals, whose first index is innermost. */
import type { Vector } from "./arithmetic.ts";
import type { Calculator, Channel, Product } from "./calculator.ts";
import type { Rule, Step } from "./rule.ts";

/** y + G ΔW + hf. */
export const EULER: Rule = {
  next(terms, { t, h, y, dw }) {
    const G = terms.noise(t, y);
    return terms.sum([y], [terms.times(G, dw)], [h, terms.drift("ito", t, y, G)]);
  },
};

/** Moves by the mean of hf + G ΔW at the start and at the end of Euler's step, in Stratonovich's reading. */
export const HEUN: Rule = {
  next(terms, { t, end, h, y, dw }) {
    function rates(time: Vector, state: Vector): Vector {
      const G = terms.noise(time, state);
      return terms.sum([h, terms.drift("stratonovich", time, state, G)], [terms.times(G, dw)]);
    }
    const first = rates(t, y), second = rates(end, terms.arithmetic.move(y, first));
    return terms.arithmetic.move(y, terms.sum([0.5, terms.sum([first], [second])]));
  },
};

/** √|h|, its inverse, and ξ = ΔW/√|h|. */
function scaled(terms: Calculator, { h, dw }: Step): { root: Vector; overRoot: Vector; xi: Vector } {
  const root = terms.arithmetic.root(h), overRoot = terms.inverse(root);
  return { root, overRoot, xi: terms.sum([dw, overRoot]) };
}

/** The entry of `vector` for a channel's process, or all of it. */
function entryOf(terms: Calculator, vector: Vector, { process }: Channel): Vector {
  return process === undefined ? vector : terms.arithmetic.slice(vector, process, 1);
}

/** Iᵢⱼ/|h| for all i, where j is the channel. In Stratonovich's reading it is Jᵢⱼ/|h|. */
function iterated(terms: Calculator, step: Step, calculus: string): (channel: Channel) => Vector {
  const { xi, overRoot } = scaled(terms, step), m = xi.length;
  return (channel) => {
    const products: Product[] = [[0.5, xi, entryOf(terms, xi, channel)], [calculus === "ito" ? -0.5 : 0, channel.mask]];
    if (step.areas.length > 0) {
      products.push([overRoot, overRoot, terms.arithmetic.slice(step.areas, channel.process! * m, m)]);
    }
    return terms.sum(...products);
  };
}

/** y + hf + G ΔW + Σ gⱼ'gᵢ Iᵢⱼ, in the equation's own reading. */
export const MILSTEIN: Rule = {
  next(terms, step) {
    const { t, h, y, dw } = step, { calculus } = terms.equation, G = terms.noise(t, y);
    const integrals = iterated(terms, step, calculus);
    const corrections = (terms.kind === "additive" ? [] : terms.channels).map((channel) => {
      const slope = terms.arithmetic.slope(t, y, terms.times(G, integrals(channel)));
      return [terms.direction, h, terms.times(slope, channel.mask)];
    });
    return terms.sum([y], [terms.times(G, dw)], [h, terms.drift(calculus, t, y)], ...corrections);
  },
};

/** Rößler's SRI2, which is Milstein's scheme with differences for the derivatives, and Heun's rule for the drift. */
export const SRI2: Rule = {
  next(terms, step) {
    const { t, end, h, y, dw } = step, { calculus } = terms.equation, { root } = scaled(terms, step);
    const G = terms.noise(t, y), f = terms.drift(calculus, t, y), ahead = terms.sum([y], [h, f]);
    const integrals = iterated(terms, step, calculus);
    const corrections = terms.channels.map((channel) => {
      const shift = terms.sum([root, terms.times(G, integrals(channel))]);
      const [up, down] = [1, -1].map((sign) => terms.noise(end, terms.sum([ahead], [sign, shift])));
      return [0.5, root, terms.times(terms.minus(up, down), channel.mask)];
    });
    const drift = terms.sum([f], [terms.drift(calculus, end, ahead)]);
    return terms.sum([y], [terms.times(G, dw)], [0.5, h, drift], ...corrections);
  },
};

/** The part that SRA1 and SRIW1 share: the drift at the start, and its mean over the step. `kick` is G·Iᵢ₀/h. */
function meanDrift(terms: Calculator, { t, h, y }: Step, kick: Vector): { f: Vector; mean: Vector } {
  const f = terms.drift("ito", t, y), stage = terms.sum([y], [3 / 4, h, f], [3 / 2, kick]);
  return { f, mean: terms.sum([1 / 3, f], [2 / 3, terms.drift("ito", terms.sum([t], [3 / 4, h]), stage)]) };
}

/** Rößler's SRA1, of order 3/2 for additive noise. */
export const SRA1: Rule = {
  timeIntegrals: true,
  next(terms, step) {
    const { t, end, h, y, dw, dz } = step, height = terms.sum([dz, terms.inverse(h)]);
    const early = terms.noise(t, y), late = terms.noise(end, y);
    const { mean } = meanDrift(terms, step, terms.times(late, height));
    return terms.sum([y], [h, mean], [terms.times(late, dw)], [terms.times(terms.minus(early, late), height)]);
  },
};

/** The stages of the noise in SRIW1: c⁽¹⁾, the rows of B⁽¹⁾, and β⁽¹⁾ to β⁽⁴⁾. Their drift is that at the start. */
const SRIW1_STAGES = [
  { c: 0, B: [], beta: [-1, -1, 2, -2] },
  { c: 1 / 4, B: [1 / 2], beta: [4 / 3, 4 / 3, -4 / 3, 5 / 3] },
  { c: 1, B: [-1, 0], beta: [2 / 3, -1 / 3, -2 / 3, -2 / 3] },
  { c: 1 / 4, B: [-5, 3, 1 / 2], beta: [0, 0, 0, 1] },
];

/** Rößler's SRIW1, of order 3/2 for scalar and diagonal noise. */
export const SRIW1: Rule = {
  timeIntegrals: true,
  next(terms, step) {
    const { t, end, h, y, dw, dz } = step, { root, xi } = scaled(terms, step), [{ mask }] = terms.channels;
    const height = terms.sum([dz, terms.inverse(h)]), square = terms.sum([xi, xi]);
    // Iⱼ, Iⱼⱼ/√h, Iⱼ₀/h and Iⱼⱼⱼ/h.
    const integrals = [
      dw,
      terms.sum([1 / 2, root, terms.sum([square], [-1])]),
      height,
      terms.sum([1 / 6, dw, terms.sum([square], [-3])]),
    ];
    const values = [terms.noise(t, y)], { f, mean } = meanDrift(terms, step, terms.times(values[0], height));
    const columns: Vector[] = [];
    for (const { c, B } of SRIW1_STAGES.slice(1)) {
      columns.push(terms.sum([root, terms.times(values.at(-1)!, mask)]));
      const stage = terms.sum([y], [c, h, f], ...B.map((b, k) => [b, columns[k]]));
      values.push(terms.noise(c === 1 ? end : terms.sum([t], [c, h]), stage));
    }
    const kicks = SRIW1_STAGES.map(({ beta }, s) => [
      terms.times(values[s], terms.sum(...beta.map((b, k) => [b, integrals[k]]))),
    ]);
    return terms.sum([y], [h, mean], ...kicks);
  },
};

/**
 * Platen's scheme of weak order 2 (Kloeden and Platen, 15.1.3). What stands for twice Lévy's area need only be
 * antisymmetric, of mean 0 and variance h². We take ±12 HᵢHⱼ, from the heights H of the path above its chord.
 */
export const PLATEN: Rule = {
  timeIntegrals: true,
  next(terms, step) {
    const { t, end, h, y, dw, dz } = step, { root, overRoot, xi } = scaled(terms, step), { arithmetic } = terms;
    const G = terms.noise(t, y), f = terms.drift("ito", t, y, G), ahead = terms.sum([y], [h, f]);
    const kick = terms.times(G, dw), heights = terms.sum([overRoot, terms.sum([dz, terms.inverse(h)], [-0.5, dw])]);
    const corrections = terms.channels.flatMap((channel) => {
      const { mask, process } = channel, shift = terms.sum([root, terms.times(G, mask)]);
      const products = terms.sum([xi, entryOf(terms, xi, channel)]);
      /** What the columns in `which` add, from the noise on both sides of a state. */
      function differences(time: Vector, state: Vector, which: Vector, twiceIterated: Vector): Product[] {
        const [up, down] = [1, -1].map((sign) => terms.noise(time, terms.sum([state], [sign, shift])));
        return [
          [1 / 4, terms.times(terms.sum([up], [down], [-2, G]), terms.sum([which, dw]))],
          [1 / 4, root, terms.times(terms.minus(up, down), terms.sum([which, twiceIterated]))],
        ];
      }
      const own = differences(end, ahead, mask, terms.sum([products], [-1]));
      if (process === undefined) return own;
      const signs = arithmetic.constant(Array.from(dw, (_, j) => Math.sign(j - process)));
      const area = [12, signs, heights, entryOf(terms, heights, channel)];
      return [...own, ...differences(t, y, terms.sum([signs, signs]), terms.sum([products], area))];
    });
    const drift = terms.sum([f], [terms.drift("ito", end, terms.sum([ahead], [kick]))]);
    return terms.sum([y], [kick], [0.5, h, drift], ...corrections);
  },
};
