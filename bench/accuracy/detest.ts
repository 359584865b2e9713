/**
 * Prints Markdown tables of the errors of the default methods on the DETEST problems, beside those of SciPy, and of how
 * well `globalError` estimates them.
 * Usage: `deno run bench/accuracy/detest.ts`. `detest_references.py` writes the references and SciPy's errors.
 */
import { linearOde, ode, type Problem, type RealArray, solve, toArray } from "@lieflow/lieflow";
import { DETEST } from "./detest_problems.ts";
import references from "./detest_references.json" with { type: "json" };

/** One solve. Each error is that of the worst entry of the final state. */
export interface Run {
  name: string;
  kind: string;
  rtol: number;
  /** The largest entry of the exact final state. */
  size: number;
  error: number;
  estimate: number;
  RK45: number;
  DOP853: number;
}

const largest = (values: number[]) => Math.max(...values.map(Math.abs));

/** Every problem at every tolerance as an `ode`, and also as a `linearOde` if it is linear. */
export function measureRuns(): Run[] {
  return references.cases.flatMap(({ name, final: exact, remainder, RK45, DOP853 }) => {
    const { f, A, y0 } = DETEST[name], span = [0, 20];
    const problems: Problem<RealArray>[] = [ode({ f: (t, y) => f(t, toArray(y)), y0, span })];
    if (A) problems.push(linearOde({ A, y0, span }));
    return problems.flatMap((problem) =>
      references.tolerances.map((rtol, k) => {
        const { final, globalError } = solve(problem, { rtol, atol: rtol / 100, globalError: true });
        const error = largest(toArray(final).map((y, i) => y - exact[i] - remainder[i]));
        const estimate = largest(toArray(globalError!)), { kind } = problem;
        return { name, kind, rtol, size: largest(exact), error, estimate, RK45: RK45[k], DOP853: DOP853[k] };
      })
    );
  });
}

/** Whether the estimate is within this factor of the error. */
export function isWithin({ error, estimate }: Run, factor: number): boolean {
  return estimate <= factor * error && error <= factor * estimate;
}

/** The run with an error of at least one unit in the last place. A smaller one is luck, which nothing can estimate. */
export function floored(run: Run): Run {
  return { ...run, error: Math.max(run.error, Number.EPSILON * run.size) };
}

/** The error in units of the tolerance at the final state. */
export function inTolerances(run: Run, key: "error" | "RK45" | "DOP853" = "error"): number {
  return run[key] / (run.rtol * (run.size + 0.01));
}

function printTable(header: string[], rows: (string | number)[][]): void {
  console.log([header, header.map(() => "---"), ...rows].map((row) => `| ${row.join(" | ")} |\n`).join(""));
}

if (import.meta.main) {
  const runs = measureRuns(), shown = [1e-4, 1e-8, 1e-12], short = (x: number) => x.toExponential(0);
  const ofKind = (kind: string) => runs.filter((run) => run.kind === kind);
  printTable(
    ["Problem", ...shown.flatMap((rtol) => [`\`ode\`, ${short(rtol)}`, "`linearOde`", "DOP853", "RK45"])],
    references.cases.map(({ name }) => [
      name,
      ...shown.flatMap((rtol) => {
        const [plain, linear] = runs.filter((run) => run.name === name && run.rtol === rtol);
        return [short(plain.error), linear ? short(linear.error) : "", short(plain.DOP853), short(plain.RK45)];
      }),
    ]),
  );
  const solvers: [string, number[]][] = [
    ["`ode`", ofKind("ode").map((run) => inTolerances(run))],
    ["`linearOde`", ofKind("linearOde").map((run) => inTolerances(run))],
    [`SciPy ${references.scipy}, DOP853`, ofKind("ode").map((run) => inTolerances(run, "DOP853"))],
    [`SciPy ${references.scipy}, RK45`, ofKind("ode").map((run) => inTolerances(run, "RK45"))],
  ];
  printTable(
    ["Error ÷ tolerance", "Runs", "Median", "Largest", "Runs above 1", "Runs above 100"],
    solvers.map(([label, ratios]) => {
      const sorted = ratios.toSorted((a, b) => a - b), above = (x: number) => ratios.filter((r) => r > x).length;
      const [median, most] = [sorted[sorted.length >> 1], sorted.at(-1)!].map((x) => Number(x.toPrecision(2)));
      return [label, ratios.length, median < 0.01 ? short(median) : median, most, above(1), above(100)];
    }),
  );
  printTable(
    ["`globalError`", "Runs", "Within a factor 2", "Within 10", "Within 10, error floored", "Over 10 times too small"],
    ([["`ode`", ofKind("ode")], ["`linearOde`", ofKind("linearOde")], ["All", runs]] as const).map(([label, part]) => [
      label,
      part.length,
      ...[2, 10].map((factor) => part.filter((run) => isWithin(run, factor)).length),
      part.filter((run) => isWithin(floored(run), 10)).length,
      part.filter(({ error, estimate }) => error > 10 * estimate).length,
    ]),
  );
  for (const { name, kind, rtol, error, estimate } of runs.filter((run) => !isWithin(run, 10))) {
    console.log(`- ${name} as ${kind} at ${short(rtol)}: error ${short(error)}, estimate ${short(estimate)}`);
  }
}
