/** The radial equations as traceless 2×2 systems in x = ln r, whose coefficients have a limit at a Coulomb singularity. */

/** d(u, v)/dx = [[p, b], [c, −p]]·(u, v). */
export interface RadialEquation {
  /** The factor of −R'', in the limit without relativity. */
  readonly kinetic: number;
  /** The wave function is u times r to this power. */
  readonly power: number;
  /** 1 if only u is the wave function, and 2 if v is its second component. */
  readonly components: number;
  /** No bound state lies this far from the limit of the potential. */
  readonly lowest: number;
  /** Writes the matrix, given E − V. */
  generator(out: Float64Array, r: number, excess: number): void;
  /** The centrifugal energy. Where V plus this is above E, the solution does not oscillate. */
  barrier(r: number): number;
}

/** p² + bc: the square of the rate at which solutions grow, or minus that of the rate at which they turn. */
export function growthSquared(a: Float64Array): number {
  return a[0] * a[0] + a[1] * a[2];
}

/** With Langer's R = √r·u, the equation −kinetic·(R'' − l(l+1)R/r²) + VR = ER is u'' = ((l + ½)² − r²(E − V)/kinetic)u. */
export function schrodingerEquation(l: number, kinetic: number): RadialEquation {
  const square = (l + 0.5) ** 2;
  return {
    kinetic,
    power: 0.5,
    components: 1,
    lowest: -Infinity,
    generator(out, r, excess) {
      out[0] = out[3] = 0;
      out[1] = 1;
      out[2] = square - r * r * excess / kinetic;
    },
    barrier: (r) => kinetic * square / (r * r),
  };
}

/** (23) and (24) of Wensch, Däne, Hergert and Ernst, in Hartree units and with the rest energy taken out of E. */
export function diracEquation(kappa: number, alpha: number): RadialEquation {
  return {
    kinetic: 0.5,
    power: 0,
    components: 2,
    lowest: -2 / alpha ** 2,
    generator(out, r, excess) {
      out[0] = -kappa;
      out[1] = r * (2 / alpha + alpha * excess);
      out[2] = -r * alpha * excess;
      out[3] = kappa;
    },
    // Langer's term holds for slow particles, and the relativistic one near the origin.
    barrier: (r) => Math.min(0.5 * ((kappa + 0.5) / r) ** 2, (kappa / r) ** 2 / (1 + Math.hypot(1, alpha * kappa / r))),
  };
}
