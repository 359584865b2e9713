// @ts-nocheck: tests are untyped

/**
 * The exact solution of x' = ax + Σ bₖx(t − τₖ) that is 0 before t = 0 and starts at 1, from its Laplace transform:
 * the sum over all m of Π(bₖ^mₖ/mₖ!)·s^|m|·e^(as), with s = t − m·τ ≥ 0.
 */
export function fundamental(a, b, delays, t) {
  function sum(k, s, power, weight) {
    if (k === b.length) return weight * s ** power * Math.exp(a * s);
    let total = 0;
    for (let m = 0; m * delays[k] <= s; weight *= b[k] / ++m) total += sum(k + 1, s - m * delays[k], power + m, weight);
    return total;
  }
  return t < 0 ? 0 : sum(0, t, 0, 1);
}

/** The solution of x' = Σ bₖx(t − τₖ) from the history 1. It is the integral of the one above, term by term. */
export function fromConstant(b, delays, t) {
  function sum(k, s, power, weight) {
    if (k === b.length) return weight * s ** (power + 1) / (power + 1);
    let total = 0;
    for (let m = 0; m * delays[k] <= s; weight *= b[k] / ++m) total += sum(k + 1, s - m * delays[k], power + m, weight);
    return total;
  }
  return 1 + b.reduce((x, y) => x + y) * sum(0, t, 0, 1);
}

/** The largest error of the first entry at 200 times. */
export function worstError(solution, exact, [first, last]) {
  const times = Array.from({ length: 200 }, (_, k) => Math.min(last, first + (last - first) * (k + 1) / 200));
  return Math.max(...times.map((t) => Math.abs(solution.at(t).get(0) - exact(t))));
}

export const PERIOD = 2 * Math.PI;

/** The delayed Mathieu equation of Arnal, Casas and Chiralt, and the leading multiplier that they quote. */
export const MATHIEU = {
  A: (t) => [[0, 1], [-1.5 - 0.5 * Math.cos(t), 0]],
  B: [[0, 0], [-0.2, 0]],
  delay: PERIOD,
  history: (t) => [t, 1],
  span: [0, 10 * PERIOD],
};
export const MULTIPLIER = [0.22751840350292178, 1.41717517421553068];
