import { checkArguments } from "../array/arguments.ts";
import { checkChoice, checkInteger, checkNumber, checkOptions } from "../array/checks.ts";
import { zeros } from "../array/dense.ts";
import { type ControlProblem, type GlobalPhase, problemOf, type Sector } from "./cost/problem.ts";

const MAX_ATOMS = 1000, MAX_ATOMS_IN_FULL = 5;

/** Which gate, and under which model. */
export interface RydbergGateSpec {
  /** The number of atoms. Default 3. */
  atoms?: number;
  /** The phase that all states but the marked one gain. Default π. */
  phase?: number;
  /** The marked state: |0…0⟩, the default, or |1…1⟩, which from three atoms on takes much longer. */
  marked?: "zeros" | "ones";
  /** Default "free". */
  globalPhase?: GlobalPhase;
  /** "printed" adds the term |0⟩⟨0| of the paper's (34) to each atom's drive, which no laser does. Default "physical". */
  model?: "physical" | "printed";
  /** "full" poses the same problem on all 3^atoms states, for checks on up to five atoms. Default "blocks". */
  space?: "blocks" | "full";
}

/** A sector of `levels` states with generators still zero, in which each transfer returns to a basis state. */
function sector(levels: number, returns: { state: number; phase: number; charge: number }[]): Sector {
  const count = returns.length, from = zeros([levels, count], true), to = zeros([levels, count], true);
  returns.forEach(({ state, phase }, r) => {
    from.data[state * count + r] = 1;
    to.data[state * count + r] = Math.cos(phase);
    to.data[(levels + state) * count + r] = Math.sin(phase);
  });
  const square = () => zeros([levels, levels], true);
  return { A: square(), B: square(), from, to, charges: returns.map(({ charge }) => charge) };
}

/** Fills in H = ½ΣXᵢQᵢ + ½d·ΣZᵢ. Digit i of a state's number, in base 3, is 0, 1 or 2 for |0⟩, |1⟩ or |r⟩ of atom i. */
function fillFullSpace({ A, B }: Sector, atoms: number, printed: boolean): void {
  const levels = 3 ** atoms;
  for (let state = 0; state < levels; state++) {
    const digits = Array.from({ length: atoms }, (_, i) => Math.floor(state / 3 ** i) % 3);
    const excited = digits.filter((digit) => digit === 2).length;
    B.data[state * levels + state] = atoms / 2 - excited;
    // The blockade Q: an atom is driven only while no other is in |r⟩.
    if (excited > 0) continue;
    digits.forEach((digit, i) => {
      const up = state + 3 ** i;
      if (digit === 1) A.data[state * levels + up] = A.data[up * levels + state] = 0.5;
      else if (printed) A.data[state * levels + state] += 0.5;
    });
  }
}

/**
 * The phase gate on atoms under perfect Rydberg blockade, driven by one laser of Rabi frequency 1 whose detuning is the
 * pulse (dos Santos and Kokkelmans 2025). A rotation of every atom about z, by the angle `theta`, follows the pulse.
 *
 * A state with k atoms in |1⟩ couples only to its own singly excited partner, at the rate √k. So there are `atoms + 1`
 * transfers of two levels each, and never 3^atoms states.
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
  checkOptions(action, options, ["atoms", "phase", "marked", "globalPhase", "model", "space"]);
  const full = checkChoice(action, "space", options.space ?? "blocks", ["blocks", "full"]) === "full";
  const most = full ? MAX_ATOMS_IN_FULL : MAX_ATOMS;
  const atoms = checkInteger(full ? `${action} in the full space` : action, "atoms", options.atoms ?? 3, 1, most);
  const phase = checkNumber(action, "phase", options.phase ?? Math.PI);
  const marked = checkChoice(action, "marked", options.marked ?? "zeros", ["zeros", "ones"]) === "ones" ? atoms : 0;
  const printed = checkChoice(action, "model", options.model ?? "physical", ["physical", "printed"]) === "printed";
  const returns = Array.from({ length: atoms + 1 }, (_, ones) => ({
    state: full ? (3 ** ones - 1) / 2 : 0,
    phase: ones === marked ? 0 : phase,
    charge: atoms / 2 - ones,
  }));
  const sectors = full ? [sector(3 ** atoms, returns)] : returns.map((transfer) => sector(2, [transfer]));
  if (full) fillFullSpace(sectors[0], atoms, printed);
  else {
    sectors.forEach(({ A, B }, ones) => {
      A.data.set([printed ? (atoms - ones) / 2 : 0, Math.sqrt(ones) / 2, Math.sqrt(ones) / 2, 0]);
      // Without an atom in |1⟩ there is no partner, and the second level is a bystander.
      B.data.set([atoms / 2, 0, 0, ones === 0 ? atoms / 2 : atoms / 2 - 1]);
    });
  }
  // On five atoms the short pulses stop at a cost of 3e-5, and an exact one is 13% longer. The paper asks for 1e-4 too.
  return problemOf(action, sectors, options.globalPhase, atoms >= 5 ? 1e-4 : undefined);
}
