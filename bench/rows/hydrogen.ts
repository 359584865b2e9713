/** The ten lowest s states of hydrogen to 1e-10, with their wave functions, from the potential alone. */
import { type BoundState, boundStates } from "@lieflow/lieflow/quantum";
import type { Case } from "../row.ts";

const worstError = (states: BoundState[]) =>
  Math.max(...states.map(({ energy }, k) => Math.abs(energy * (k + 1) ** 2 + 1)));

const hydrogen: Case<BoundState[]> = {
  name: "hydrogen",
  run: () => boundStates({ potential: (r) => -2 / r, l: 0, count: 10 }),
  check(states) {
    if (states.length !== 10 || !(worstError(states) <= 1e-10)) {
      throw new Error(`The levels are off by ${worstError(states)}`);
    }
  },
  remark: (_, states) => `error ${worstError(states).toPrecision(1)}`,
};

export default [hydrogen];
