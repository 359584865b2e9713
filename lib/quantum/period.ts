import { plainContext } from "../core/context.ts";
import type { Description } from "../core/contracts.ts";
import { largestMagnitude } from "../linalg/flat/norms.ts";
import { addScaled } from "../linalg/flat/vector.ts";

/** The times at which a period is tested. Steps of the golden ratio keep them off the corners of any usual drive. */
const TESTS = 16, STEP = (Math.sqrt(5) - 1) / 2;
/** Values a period apart may differ by this share of the largest change within a period. */
const SLACK = 1e-6;

/** Refuses a period with which some coefficient does not repeat. */
export function checkPeriod(action: string, coefficients: readonly Description[], period: number): void {
  for (const coefficient of coefficients) {
    const probe = coefficient.dependsOn.t ? coefficient.probe?.(plainContext()) : undefined;
    if (!probe) continue;
    const valueAt = (t: number) => probe(t, new Float64Array(0), 0).slice();
    const distance = (a: Float64Array, b: Float64Array) => (addScaled(b, -1, 0, a), largestMagnitude(b));
    const times = Array.from({ length: TESTS }, (_, k) => (k + 1) * STEP % 1 * period), first = valueAt(times[0]);
    const change = Math.max(...times.map((t) => distance(first, valueAt(t))));
    const allowed = SLACK * change + 1e3 * Number.EPSILON * largestMagnitude(first);
    const odd = times.find((t) => distance(valueAt(t), valueAt(t + period)) > allowed);
    if (odd === undefined) continue;
    throw new RangeError(
      `Cannot ${action}: ${coefficient.name} differs between t = ${odd} and a period later, so ${period} is not its ` +
        "period. If it describes only one period, write it in t % period",
    );
  }
}
