/** Euler's equations of the free rigid body up to t = 100: with no structure to keep, and on the sphere. */
import { formula, lieOde, manifoldOde, ode, type Problem, type RealArray, solve } from "@lieflow/lieflow";
import { norm } from "@lieflow/lieflow/linalg";
import references from "../peers/references.json" with { type: "json" };
import { type Case, once, relativeError } from "../row.ts";

const start = { y0: [Math.cos(1.1), 0, Math.sin(1.1)], span: [0, 100] };

function rigid(name: string, build: () => Problem<RealArray>): Case<RealArray> {
  const problem = once(build);
  return {
    name,
    run: (rtol) => solve(problem(), { rtol, atol: rtol, saveAt: [100] }).final,
    tune: (final) => relativeError(final, references.rigid),
  };
}

/** These must keep the norm to 1e-13, which the peers do not. */
const ON_THE_SPHERE = {
  peersOf: "rigid",
  check(final: RealArray) {
    if (!(Math.abs(norm(final) - 1) <= 1e-13)) throw new Error(`The norm drifted to ${norm(final)}`);
  },
};

function matrix(_: number, y: RealArray): number[][] {
  const a = y.get(0) / 2, b = y.get(1), c = 1.5 * y.get(2);
  return [[0, c, -b], [-c, 0, a], [b, -a, 0]];
}

const plain = () => ode({ f: formula((_, [x, y, z]) => [0.5 * y * z, -x * z, 0.5 * x * y]), ...start });
const byMatrix = () =>
  lieOde({ A: formula((_, [x, y, z]) => [[0, 1.5 * z, -y], [-1.5 * z, 0, x / 2], [y, -x / 2, 0]]), ...start });
const byRates = () => manifoldOde({ space: ["S2"], f: formula((_, [x, y, z]) => [-x / 2, -y, -1.5 * z]), ...start });

export default [
  rigid("rigid", plain),
  { ...rigid("rigid on the sphere, lieOde", byMatrix), ...ON_THE_SPHERE },
  { ...rigid("rigid on the sphere, manifoldOde", byRates), ...ON_THE_SPHERE },
  { ...rigid("rigid on the sphere, closure", () => lieOde({ A: matrix, ...start })), ...ON_THE_SPHERE },
];
