/** From the final states of one variant to its cost. */
import { type ControlProblem, isInfidelity } from "./problem.ts";

/** What the pulses did to one variant, before the rotation by theta. */
export interface Outcome {
  /**
   * z_r = ⟨to_r|U|from_r⟩, with real and imaginary parts alternating. For a channel E they are
   * ⟨to_r|E(|from_r⟩⟨from_s|)|to_s⟩ for each of `pairsOf`, doubled where r < s to stand for the mirror image too.
   */
  readonly overlaps: Float64Array;
  /** The population that is left in the subspace, summed over the transfers. */
  kept: number;
  /** The population of the forbidden levels, averaged over time and over the transfers. */
  occupation: number;
}

/** A cost, and its derivatives. */
export interface Score {
  readonly cost: number;
  /** The overlaps after the rotation. */
  readonly amplitudes: Float64Array;
  /** The cost changes by the real part of Σ weight·d(overlap). */
  readonly weights: Float64Array;
  /** The derivative by an angle φ, where overlap r gains exp(−iφ). */
  readonly byPhases: Float64Array;
  readonly byTheta: number;
  readonly byKept: number;
}

/** The pairs r ≤ s of transfers whose matrices |r⟩⟨s| settle what a channel does. */
export function pairsOf(count: number): [number, number][] {
  return Array.from({ length: count }, (_, s) => Array.from({ length: s + 1 }, (_, r): [number, number] => [r, s]))
    .flat();
}

/** The charge of each overlap. */
export function chargesOf({ variants, jumps }: ControlProblem): number[] {
  const charges = variants[0].flatMap((sector) => sector.charges);
  return jumps ? pairsOf(charges.length).map(([r, s]) => charges[r] - charges[s]) : charges;
}

/**
 * The cost from the sum re + i·im of the amplitudes, with its derivatives by re, im and `kept`. The infidelity is that of
 * Pedersen, Møller and Mølmer (2007). For a channel, re takes the place of |Σz|².
 */
function costOfSum(problem: ControlProblem, re: number, im: number, kept: number): number[] {
  const { transfers: count, jumps, globalPhase } = problem;
  if (isInfidelity(problem)) {
    const share = 1 / (count * (count + 1));
    if (jumps) return [1 - share * (re + kept), -share, 0, -share];
    return [1 - share * (re * re + im * im + kept), -2 * share * re, -2 * share * im, -share];
  }
  if (jumps) {
    const root = Math.sqrt(Math.max(re, 0));
    return [(count - root) / 2, root === 0 ? 0 : -0.25 / root, 0, 0];
  }
  if (globalPhase === "fixed") return [(count - re) / 2, -0.5, 0, 0];
  const angle = Math.atan2(im, re);
  return [(count - Math.hypot(re, im)) / 2, -Math.cos(angle) / 2, -Math.sin(angle) / 2, 0];
}

/** Scores an outcome. `charges` are those of `chargesOf`. */
export function scoreOf(problem: ControlProblem, charges: readonly number[], outcome: Outcome, theta: number): Score {
  const { overlaps, kept } = outcome, z = overlaps.slice(), weights = overlaps.slice();
  let re = 0, im = 0, byTheta = 0;
  charges.forEach((charge, r) => {
    const c = weights[2 * r] = Math.cos(charge * theta), s = weights[2 * r + 1] = -Math.sin(charge * theta);
    re += z[2 * r] = c * overlaps[2 * r] - s * overlaps[2 * r + 1];
    im += z[2 * r + 1] = c * overlaps[2 * r + 1] + s * overlaps[2 * r];
  });
  const [cost, byRe, byIm, byKept] = costOfSum(problem, re, im, kept), byPhases = new Float64Array(charges.length);
  charges.forEach((charge, r) => {
    const c = weights[2 * r], s = weights[2 * r + 1];
    weights[2 * r] = byRe * c + byIm * s;
    weights[2 * r + 1] = byRe * s - byIm * c;
    byTheta += charge * (byPhases[r] = byRe * z[2 * r + 1] - byIm * z[2 * r]);
  });
  return { cost, amplitudes: z, weights, byPhases, byTheta, byKept };
}
