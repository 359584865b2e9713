// @ts-nocheck: tests are untyped
/** Problems with closed-form solutions, whose generators do not commute. */
import { lieOde, linearOde } from "@lieflow/lieflow";

/**
 * y' = R(t)·B·R(t)ᵀ·y for a rotation R by the angle ωt, where B = diag(1, −1). In the turning frame the generator is
 * the constant [[1, ω], [−ω, −1]], whose square is (1 − ω²)·I.
 */
export function turningSaddle(span = [0, 2], omega = 2) {
  const exact = (t) => {
    const k = Math.sqrt(omega * omega - 1), c = Math.cos(omega * t), s = Math.sin(omega * t);
    const u = Math.cos(k * t) + Math.sin(k * t) / k, v = -omega * Math.sin(k * t) / k;
    return [c * u - s * v, s * u + c * v];
  };
  const A = (
    t,
  ) => [[Math.cos(2 * omega * t), Math.sin(2 * omega * t)], [Math.sin(2 * omega * t), -Math.cos(2 * omega * t)]];
  return { A, exact, problem: linearOde({ A, y0: exact(span[0]), span }) };
}

/** The same solution from a generator that depends on the state: the added term vanishes only on the true path. */
export function nonlinearSaddle(span = [0, 2]) {
  const { A, exact } = turningSaddle(span);
  const generator = (t, y) => {
    const [[a, b], [c, d]] = A(t), [u, v] = exact(t);
    return [[a, b + Math.sin(y.get(0) - u)], [c + y.get(1) * y.get(0) - u * v, d + y.get(1) - v]];
  };
  return { A: generator, exact, problem: lieOde({ A: generator, y0: exact(span[0]), span }) };
}

export function rigidBody(y0 = [1, 0.5, 1], span = [0, 5]) {
  const A = (_, y) => {
    const a = y.get(0) / 3, b = y.get(1) / 2, c = y.get(2) / 1.5;
    return [[0, c, -b], [-c, 0, a], [b, -a, 0]];
  };
  return lieOde({ A, y0, span });
}
