/** Dense problems of any size, for workers. The query of the URL picks one, as in `?kind=toda&n=32`. */
import { lieOde, type LieProblem, linearOde, type RealArray } from "@lieflow/lieflow";

const query = new URL(import.meta.url).searchParams, n = Number(query.get("n") ?? 8);
const sites = Array.from({ length: n }, (_, j) => j), next = (j: number) => (j + 1) % n;

/** The generator that couples each site of a ring to the next. */
function couple(out: RealArray, strength: (j: number) => number): void {
  for (const j of sites) out.set(next(j), j, strength(j)), out.set(j, next(j), -strength(j));
}

/** The Toda lattice of Krull and Minion, or a ring whose couplings are driven. */
const problem: LieProblem<RealArray> = query.get("kind") === "toda"
  ? lieOde({
    A: (_, Y, out) => couple(out, (j) => Y.get(j, next(j))),
    y0: sites.map((i) => sites.map((j) => i === j ? (j < 4 ? 2 : 0) : i === next(j) || j === next(i) ? 0.5 : 0)),
    span: [0, 10],
    action: "conjugate",
  })
  : linearOde({
    A: (t: number, out: RealArray) => couple(out, (j) => 1 + Math.cos(t + j)),
    y0: sites.map((j) => Number(j === 0)),
    span: [0, 100],
  });

export default { problem, steps: query.get("kind") === "toda" ? 128 : 1024, saveAt: [] };
