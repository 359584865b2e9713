/**
 * Prints a Markdown table of the errors of `expm` on hard matrices, beside those of SciPy.
 * Usage: `deno run bench/accuracy/expm.ts`. `expm_references.py` writes the references and SciPy's errors.
 */
import { distance, expm, norm, subtract } from "@lieflow/lieflow/linalg";
import references from "./expm_references.json" with { type: "json" };

type Matrix = number[][] | { re: number[][]; im: number[][] };

/** The relative error in the 1-norm, and the largest relative error of an entry that is not zero. */
export interface Errors {
  normwise: number;
  entrywise: number;
}

/** The errors of `expm` and of SciPy on each matrix. SciPy's are null where its result is not finite. */
export function measureErrors(): { name: string; size: number; ours: Errors; scipy: Errors | null }[] {
  return references.cases.map(({ name, matrix, exponential, scipy }) => {
    const result = expm(matrix as Matrix), error = subtract(result, exponential as Matrix);
    const { re, im } = Array.isArray(exponential) ? { re: exponential, im: undefined } : exponential;
    let entrywise = 0;
    re.forEach((row, i) =>
      row.forEach((entry, j) => {
        const size = Math.hypot(entry, im?.[i][j] ?? 0);
        const miss = "re" in error ? Math.hypot(error.re.get(i, j), error.im.get(i, j)) : Math.abs(error.get(i, j));
        if (size > 0) entrywise = Math.max(entrywise, miss / size);
      })
    );
    const normwise = distance(result, exponential, 1) / norm(exponential, 1);
    return { name, size: re.length, ours: { normwise, entrywise }, scipy };
  });
}

if (import.meta.main) {
  const peer = `SciPy ${references.scipy}`;
  console.log(`| Matrix | Size | Error in norm | ${peer} | Worst entry | ${peer} |\n|---|---|---|---|---|---|`);
  for (const { name, size, ours, scipy } of measureErrors()) {
    const errors = [ours.normwise, scipy?.normwise ?? NaN, ours.entrywise, scipy?.entrywise ?? NaN];
    console.log(
      `| ${[name, size, ...errors.map((error) => error === 0 ? "0" : error.toExponential(0))].join(" | ")} |`,
    );
  }
}
