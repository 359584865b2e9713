import { checkArguments } from "../array/arguments.ts";
import { checkChoice, checkInteger, checkNonNegative, checkNumber, checkOptions } from "../array/checks.ts";
import { zeros } from "../array/dense.ts";
import { SparseMatrix } from "../linalg/operator/sparse_matrix.ts";
import { type ControlProblem, type GlobalPhase, problemOf, type Sector } from "./cost/problem.ts";

const MAX_ATOMS = 1000, MAX_ATOMS_IN_FULL = 5, MAX_ATOMS_UNBLOCKED = 64;

/** Which gate, and under which model. */
export interface RydbergGateSpec {
  /** The number of atoms. Default 3. */
  atoms?: number;
  /** The phase that all states but the marked one gain. Default π. */
  phase?: number;
  /** The energy V of each pair of atoms in the Rydberg state, in units of Ω. Default Infinity, a perfect blockade. */
  blockade?: number;
  /** The rate at which the Rydberg state loses its population, in units of Ω. Default 0. */
  decay?: number;
  /** The marked state: |0…0⟩, the default, or |1…1⟩, which from three atoms on takes much longer. */
  marked?: "zeros" | "ones";
  /** Default "free". */
  globalPhase?: GlobalPhase;
  /** "printed" adds the term |0⟩⟨0| of the paper's (34) to each atom's drive, which no laser does. Default "physical". */
  model?: "physical" | "printed";
  /** "full" poses the same problem on all 3^atoms states, for checks on up to five atoms. Default "blocks". */
  space?: "blocks" | "full";
}

/** What the Hamiltonian depends on. */
interface Atoms {
  readonly atoms: number;
  readonly blockade: number;
  readonly decay: number;
  readonly printed: boolean;
}

/** A basis state: how many atoms are in |0⟩ and in |r⟩, and its couplings to states with one more in |r⟩. */
interface Level {
  readonly idle: number;
  readonly excited: number;
  readonly raised: readonly (readonly [level: number, coupling: number])[];
}

/** A transfer that takes a basis state back to itself. */
interface Return {
  readonly state: number;
  readonly phase: number;
  readonly charge: number;
}

/** The symmetric states of `ones` driven atoms, with none, one, two, … of them in |r⟩. */
function ladder({ atoms, blockade }: Atoms, ones: number): Level[] {
  const top = Number.isFinite(blockade) ? ones : Math.min(ones, 1);
  const levels = Array.from({ length: top + 1 }, (_, m): Level => ({
    idle: atoms - ones,
    excited: m,
    raised: m < top ? [[m + 1, Math.sqrt((ones - m) * (m + 1)) / 2]] : [],
  }));
  // Without an atom in |1⟩ there is no partner, and a bystander makes up the two levels of the other sectors.
  return top === 0 ? [levels[0], levels[0]] : levels;
}

/** All states. Digit i of a state's number, in base 3, is 0, 1 or 2 for |0⟩, |1⟩ or |r⟩ of atom i. */
function fullSpace({ atoms, blockade }: Atoms): Level[] {
  return Array.from({ length: 3 ** atoms }, (_, state) => {
    const digits = Array.from({ length: atoms }, (_, i) => Math.floor(state / 3 ** i) % 3);
    const [idle, excited] = [0, 2].map((wanted) => digits.filter((digit) => digit === wanted).length);
    const raised = digits.flatMap((digit, i) => digit === 1 ? [[state + 3 ** i, 0.5] as const] : []);
    return { idle, excited, raised: excited === 0 || Number.isFinite(blockade) ? raised : [] };
  });
}

/** H = ½ΣXᵢ + ½d·ΣZᵢ + V·Σ nᵢnⱼ − (i/2)·decay·Σnᵢ on these levels, where n counts |r⟩. */
function sector({ atoms, blockade, decay, printed }: Atoms, levels: Level[], returns: Return[]): Sector {
  const n = levels.length, count = returns.length, from = zeros([n, count], true), to = zeros([n, count], true);
  returns.forEach(({ state, phase }, r) => {
    from.data[state * count + r] = 1;
    to.data[state * count + r] = Math.cos(phase);
    to.data[(n + state) * count + r] = Math.sin(phase);
  });
  const diagonal = (entry: (level: Level) => number) =>
    SparseMatrix.collect(n, false, (add) => levels.forEach((level, i) => add(i, i, entry(level), 0)));
  const A = SparseMatrix.collect(n, false, (add) =>
    levels.forEach(({ idle, excited, raised }, i) => {
      if (Number.isFinite(blockade)) add(i, i, blockade * excited * (excited - 1) / 2, 0);
      if (printed && excited === 0) add(i, i, idle / 2, 0);
      for (const [j, coupling] of raised) add(i, j, coupling, 0), add(j, i, coupling, 0);
    }));
  return {
    generators: [A, diagonal(({ excited }) => atoms / 2 - excited)],
    loss: decay > 0 ? diagonal(({ excited }) => decay * excited) : undefined,
    from,
    to,
    charges: returns.map(({ charge }) => charge),
  };
}

/**
 * The phase gate on atoms under Rydberg blockade, driven by one laser of Rabi frequency 1 whose detuning is the
 * pulse (dos Santos and Kokkelmans 2025). A rotation of every atom about z, by the angle `theta`, follows the pulse.
 *
 * Under a perfect blockade, a state with k atoms in |1⟩ couples only to its own singly excited partner, at the rate √k.
 * So there are `atoms + 1` transfers of two levels each, or of k + 1 under a finite one, and never 3^atoms states.
 *
 * It takes 1000 atoms, or 64 with a finite blockade. A finite blockade slows the search in proportion to its size, so
 * leave out one of many hundreds. Population that decays never returns. On five atoms at the phase π, the default
 * search gives a duration of 12.5, in a family of pulses whose cost stays above 2.8e-5. `goal: 1e-6` leads to another
 * family, with a duration of 14.0.
 *
 * @example
 * ```ts
 * import { optimizePulse, rydbergGate } from "@lieflow/lieflow/control";
 * import assert from "node:assert";
 *
 * const { pulse, cost } = await optimizePulse(rydbergGate({ atoms: 2 }));
 * assert(cost < 1e-6 && Math.abs(pulse.duration - 7.61) < 0.02);
 * ```
 */
export function rydbergGate(options: RydbergGateSpec = {}): ControlProblem {
  checkArguments("rydbergGate", arguments, 1);
  const action = "build a Rydberg gate";
  checkOptions(action, options, ["atoms", "phase", "blockade", "decay", "marked", "globalPhase", "model", "space"]);
  const full = checkChoice(action, "space", options.space ?? "blocks", ["blocks", "full"]) === "full";
  const blockade = checkNumber(action, "blockade", options.blockade ?? Infinity, "a number", (x) => !isNaN(x));
  const decay = checkNonNegative(action, "decay", options.decay ?? 0), finite = Number.isFinite(blockade);
  const most = full ? MAX_ATOMS_IN_FULL : finite ? MAX_ATOMS_UNBLOCKED : MAX_ATOMS;
  const atoms = checkInteger(full ? `${action} in the full space` : action, "atoms", options.atoms ?? 3, 1, most);
  const phase = checkNumber(action, "phase", options.phase ?? Math.PI);
  const marked = checkChoice(action, "marked", options.marked ?? "zeros", ["zeros", "ones"]) === "ones" ? atoms : 0;
  const printed = checkChoice(action, "model", options.model ?? "physical", ["physical", "printed"]) === "printed";
  if (printed && finite) throw new TypeError(`Cannot ${action}: the "printed" model has no finite blockade`);
  const model = { atoms, blockade, decay, printed };
  const returns = Array.from({ length: atoms + 1 }, (_, ones) => ({
    state: full ? (3 ** ones - 1) / 2 : 0,
    phase: ones === marked ? 0 : phase,
    charge: atoms / 2 - ones,
  }));
  const sectors = full
    ? [sector(model, fullSpace(model), returns)]
    : returns.map((transfer, ones) => sector(model, ladder(model, ones), [transfer]));
  return problemOf(action, {
    variants: [sectors],
    globalPhase: options.globalPhase,
    // On five atoms the short pulses stop at a cost of 3e-5, and an exact one is 13% longer. The paper asks for 1e-4 too.
    goal: atoms >= 5 ? 1e-4 : undefined,
    // A pulse need not resolve the energy of states that the blockade keeps empty.
    rates: finite ? [Math.sqrt(atoms) / 2, 0.5] : undefined,
  });
}
