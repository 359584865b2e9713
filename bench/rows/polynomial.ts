/** The Magnus polynomials of five Ising spins in a transverse field, at depth 10 and degree 12, for a general drive. */
import { identity, type RealArray, schrodinger, solve, terms, toArray } from "@lieflow/lieflow";
import { type CompiledMagnus, compileMagnus } from "@lieflow/lieflow/control";
import { add, distance, expm, scale } from "@lieflow/lieflow/linalg";
import { pauliSum } from "@lieflow/lieflow/quantum";
import type { Case } from "../row.ts";

const SITES = [0, 1, 2, 3, 4], STEP = 0.05;
/** The derivatives at 0 of the drive sin(1 + t). */
const DRIVE = Array.from({ length: 12 }, (_, k) => Math.sin(1 + k * Math.PI / 2));

function cases(name: string, range: number): [Case<RealArray>, Case<CompiledMagnus>] {
  const string = (letter: string, ...at: number[]) => SITES.map((i) => at.includes(i) ? letter : "I").join("");
  const pairs = SITES.flatMap((i) => SITES.slice(i + 1, i + 1 + range).map((j) => [string("Z", i, j), 1 / (j - i)]));
  const A = pauliSum(Object.fromEntries(pairs)),
    B = pauliSum(Object.fromEntries(SITES.map((i) => [string("X", i), 1])));
  const compile = () => compileMagnus({ A, B, depth: 10, degree: 12 }), series = compile();
  function check(coefficients: RealArray): void {
    const exponent = toArray(coefficients).map((a, mu) => scale(series.basis(mu), a)).reduce((x, y) => add(x, y));
    const problem = schrodinger({ H: terms(A, [B, (t) => Math.sin(1 + t)]), y0: identity(32), span: [0, STEP] });
    const error = distance(
      expm(scale(exponent, { re: 0, im: -1 })),
      solve(problem, { rtol: 1e-13, atol: 1e-14 }).final,
    );
    if (!(error < 1e-11)) throw new Error(`The propagator is off by ${error}`);
  }
  return [{
    name,
    run: () => series.coefficients(STEP, DRIVE),
    check,
    remark: () => `${series.dimension} coefficients from ${series.monomials} monomials`,
  }, { name: `${name}, compiling`, run: compile, check: (fresh) => check(fresh.coefficients(STEP, DRIVE)) }];
}

export default [...cases("polynomial", 4), cases("polynomial, neighbours only", 1)[0]];
