/** Picking numbers out of studies, and putting studies together. */
import { checkArguments } from "../array/arguments.ts";
import { checkChoice, checkOptions, describeValue } from "../array/checks.ts";
import type { RealInput } from "../array/types.ts";
import { readLevels, slopeOf, type Study, type StudyRun, type StudySeries } from "./study.ts";

function seriesOf(action: string, study: Study): readonly StudySeries[] {
  if (Array.isArray(study?.series)) return study.series;
  const advice = study instanceof Promise ? "Put await before the call that makes it" : "Pass what a study returns";
  throw new TypeError(`Cannot ${action}: ${describeValue(study)} is not a study. ${advice}`);
}

/** Refuses a label that none of the series has. */
function checkLabels(action: string, methods: readonly string[] | undefined, series: readonly StudySeries[]): void {
  if (methods === undefined) return;
  if (!Array.isArray(methods)) {
    throw new TypeError(`Cannot ${action}: methods is ${describeValue(methods)}, but must be a list of labels`);
  }
  const labels = [...new Set(series.map(({ label }) => label))];
  for (const label of methods) checkChoice(action, "a label in methods", label, labels);
}

/** The series with these labels, in the labels' order. */
function pick(series: readonly StudySeries[], methods?: readonly string[]): readonly StudySeries[] {
  return methods?.flatMap((wanted) => series.filter(({ label }) => label === wanted)) ?? series;
}

function runWith(action: string, { label, runs }: StudySeries, steps: number): StudyRun {
  const run = runs.find((run) => run.steps === steps), counts = runs.map((run) => run.steps).join(", ");
  if (!run) throw new RangeError(`Cannot ${action}: ${label} has no run of ${steps} steps, only of ${counts}`);
  return run;
}

/**
 * The numbers of a study as plain lists, each with an entry for each method. `methods` picks series by their labels,
 * and `steps` picks runs by their numbers of steps. The error of a failed run is NaN. `orders` are the slopes of log
 * error against log dt from each run to the next, and `slopes` are the least-squares fits over the picked runs.
 *
 * @example
 * ```ts
 * import { convergenceStudy, linearOde, magnus, readStudy } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const airy = linearOde({ A: (t) => [[0, 1], [-t, 0]], y0: [1, 0], span: [0, 5] });
 * const study = convergenceStudy(airy, { methods: { M4: magnus({ order: 4 }) }, steps: [10, 40, 80] });
 * const { errors: [[coarse, fine]], orders: [[order]] } = readStudy(study, { steps: [40, 80] });
 * assert.ok(fine < coarse / 15 && Math.abs(order - 4) < 0.05);
 * ```
 */
export function readStudy(
  study: Study,
  options: { methods?: readonly string[]; steps?: RealInput } = {},
): { labels: string[]; errors: number[][]; orders: number[][]; slopes: number[] } {
  checkArguments("readStudy", arguments, 2);
  const action = "read a study", all = seriesOf(action, study);
  checkOptions(action, options, ["methods", "steps"]);
  checkLabels(action, options.methods, all);
  const steps = options.steps === undefined ? undefined : readLevels(action, "steps", options.steps);
  const series = pick(all, options.methods).map((one) => {
    const runs = steps?.map((count) => runWith(action, one, count));
    return runs ? { ...one, runs, slope: slopeOf(runs) } : one;
  });
  return {
    labels: series.map(({ label }) => label),
    errors: series.map(({ runs }) => runs.map(({ error }) => error)),
    orders: series.map(({ runs }) => runs.slice(1).map((run, k) => slopeOf([runs[k], run]))),
    slopes: series.map(({ slope }) => slope),
  };
}

/**
 * One study with the series of several, to be drawn in one figure. `methods` picks series by their labels. If the
 * studies come in an object, its keys label the series: alone if every study gives one, and otherwise as a prefix.
 *
 * @example
 * ```ts
 * import { convergenceStudy, linearOde, magnus, mergeStudies, readStudy } from "@lieflow/lieflow";
 * import assert from "node:assert";
 *
 * const upTo = (end: number) =>
 *   convergenceStudy(linearOde({ A: (t) => [[0, 1], [-t, 0]], y0: [1, 0], span: [0, end] }), {
 *     methods: [magnus({ order: 4 })],
 *     steps: [40, 80],
 *   });
 * assert.deepEqual(readStudy(mergeStudies({ short: upTo(5), long: upTo(10) })).labels, ["short", "long"]);
 * ```
 */
export function mergeStudies(
  studies: readonly Study[] | Readonly<Record<string, Study>>,
  options: { methods?: readonly string[] } = {},
): Study {
  checkArguments("mergeStudies", arguments, 2);
  const action = "merge studies";
  if (typeof options === "object" && options !== null && "series" in options) {
    throw new TypeError(`Cannot ${action}: they must come in one list, as in mergeStudies([a, b])`);
  }
  checkOptions(action, options, ["methods"]);
  if (typeof studies !== "object" || studies === null || Object.keys(studies).length === 0) {
    throw new TypeError(`Cannot ${action}: got ${describeValue(studies)}, but need a list or an object of studies`);
  }
  const all = Object.values(studies).map((study) => seriesOf(action, study));
  checkLabels(action, options.methods, all.flat());
  if (Array.isArray(studies)) return { series: pick(all.flat(), options.methods) };
  const picked = all.map((series) => pick(series, options.methods));
  const isSingle = picked.every((series) => series.length <= 1);
  return {
    series: Object.keys(studies).flatMap((key, k) =>
      picked[k].map((series) => ({ ...series, label: isSingle ? key : `${key}, ${series.label}` }))
    ),
  };
}
