/** Prints the table of errors on the standard stiff problems, for docs/accuracy.md. */
import { bdf, ode, type OdeSpec, radau, solve } from "@lieflow/lieflow";
import references from "../../tests/ode/stiff_references.json" with { type: "json" };
import { closureSpec, STIFF_PROBLEMS, tolerances } from "../../tests/support/stiff_problems.ts";

const NAMES = {
  hires: "HIRES",
  oregonator: "Oregonator",
  robertson: "Robertson",
  robertsonDae: "Robertson as a DAE",
  vanDerPol: "Van der Pol, scaled",
  vanDerPolUnscaled: "Van der Pol",
  transistor: "Transistor amplifier",
};
const short = (error: number | null) => error === null ? "fails" : error.toExponential(0);

console.log("| Problem | `rtol` | Default | `radau()` | SciPy Radau | `bdf()` | SciPy BDF |");
console.log(`|${" --- |".repeat(7)}`);
for (const key of Object.keys(NAMES) as (keyof typeof NAMES)[]) {
  const problem = STIFF_PROBLEMS[key], { final, errors } = references[key === "robertsonDae" ? "robertson" : key];
  [1e-4, 1e-8].forEach((rtol, k) => {
    const [usual, byRadau, byBdf] = [undefined, radau(), bdf()].map((method) => {
      const result =
        solve(ode(closureSpec(problem as never) as OdeSpec<number[]>), { method, ...tolerances(problem, rtol) }).final;
      return short(Math.max(...final.map((x, i) => Math.abs(result.get(i) / x - 1))));
    });
    const [theirRadau, theirBdf] = [errors.Radau, errors.BDF].map((list) => "mass" in problem ? "" : short(list[k]));
    console.log(`| ${[k ? "" : NAMES[key], short(rtol), usual, byRadau, theirRadau, byBdf, theirBdf].join(" | ")} |`);
  });
}
