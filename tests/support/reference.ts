// @ts-nocheck: tests are untyped

/** The classical Runge-Kutta method on plain arrays, which shares no code with the library. */
export function classicalSteps(f, [first, last], y, steps) {
  const h = (last - first) / steps, plus = (k, share) => y.map((x, i) => x + share * h * k[i]);
  for (let n = 0; n < steps; n++) {
    const t = first + n * h, a = f(t, y), b = f(t + h / 2, plus(a, 1 / 2));
    const c = f(t + h / 2, plus(b, 1 / 2)), d = f(t + h, plus(c, 1));
    y = plus(a.map((x, i) => x + 2 * b[i] + 2 * c[i] + d[i]), 1 / 6);
  }
  return y;
}
