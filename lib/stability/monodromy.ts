/** The map that takes the past of a periodic delay equation over one period, on piecewise polynomials. */
import { type Dense, zeros } from "../array/dense.ts";
import { withWorkspace } from "../wasm/workspace.ts";
import { PiecewisePolynomial } from "../numeric/piecewise.ts";
import { plainContext } from "../core/context.ts";
import { type DelayForm, delaySlack, type MatrixForm } from "../delay/contracts.ts";
import { MatrixCollocation } from "../delay/matrix_collocation.ts";

/** Jumps of the coefficients are followed through this many delays, while that gives no more edges than the second. */
const GENERATIONS = 6, MAX_EDGES = 24;

/** The ends of one period, and between them the times at which a Floquet solution is not smooth. */
export function smoothParts(form: DelayForm, [first, last]: readonly number[], stops: readonly number[]): number[] {
  const period = last - first, slack = 8 * delaySlack(Math.abs(first) + period, form);
  const fold = (t: number) => first + ((t - first) % period + period) % period;
  const distinct = (times: number[]) =>
    times.sort((a, b) => a - b).filter((t, k) => k === 0 || t - times[k - 1] > slack);
  let kinks = distinct(stops.filter((t) => t >= first - slack && t <= last + slack).map(fold));
  for (let generation = 0; generation < GENERATIONS; generation++) {
    const more = distinct([...kinks, ...kinks.flatMap((t) => form.delays.map((delay) => fold(t + delay)))]);
    if (more.length > MAX_EDGES) break;
    kinks = more;
  }
  return [first, ...kinks.filter((t) => t > first + slack && t < last - slack), last];
}

/** The number of intervals of the periodic mesh that cover the longest delay. */
export function intervalsInReach(form: DelayForm, mesh: readonly number[]): number {
  const count = mesh.length - 1, period = mesh[count] - mesh[0];
  const reach = form.reach - Math.min(form.reach / 2, delaySlack(mesh[count], form));
  const whole = Math.floor(reach / period);
  return whole * count + count - mesh.findLastIndex((t) => mesh[count] - t >= reach - whole * period);
}

/**
 * The monodromy matrix for continuous polynomials of degree `stages` on the intervals of a periodic mesh. A state is
 * the values at their Chebyshev points, from the oldest to the present.
 */
export function monodromyMatrix(form: MatrixForm, mesh: readonly number[], stages: number): Dense {
  const count = mesh.length - 1, period = mesh[count] - mesh[0], held = intervalsInReach(form, mesh);
  const n = form.size, size = n * (held * stages + 1), past = new PiecewisePolynomial(stages);
  const edge = (k: number) => mesh[(k % count + count) % count] + period * Math.floor(k / count);
  const matrix = zeros([size, size]), { data } = matrix, stride = stages * n * size;
  for (let i = 0; i < size; i++) data[i * size + i] = 1;
  for (let k = 0; k < held; k++) {
    past.append(edge(k - held), edge(k - held + 1), data.subarray(k * stride, (k + 1) * stride + n * size));
  }
  withWorkspace((workspace) => {
    const context = plainContext(workspace);
    const collocation = new MatrixCollocation(form, stages, size, { read: (out, t) => past.read(out, t) }, context);
    const { values, end } = collocation.polynomial;
    const y = workspace.copy(data.subarray(held * stride));
    for (let k = 0; k < count; k++) {
      collocation.solve(mesh[k], mesh[k + 1] - mesh[k], y);
      y.set(end);
      past.append(mesh[k], mesh[k + 1], values);
      past.forget(edge(k - held));
    }
  });
  past.last(held).forEach(({ values }, k) => data.set(values, k * stride));
  return matrix;
}
