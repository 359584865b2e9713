"""Two-sided shooting with DOP853 and Brent. It is told a bracket and a range for each level, and keeps no wave function."""
from common import best, np, report
from scipy import integrate, optimize


def mismatch(energy, tolerance):
    k = np.sqrt(-energy)
    inner, middle, outer = 1e-4, 1 / k**2, 2 / k**2 + 25 / k
    starts = {inner: [inner - inner**2, 1 - 2 * inner + (2 - energy) * inner**2 / 2], outer: [1, 1 / (k * outer) - k]}
    angles = []
    for start, y0 in starts.items():
        run = integrate.solve_ivp(
            lambda r, y: [y[1], (-2 / r - energy) * y[0]], (start, middle), y0, "DOP853", rtol=tolerance, atol=tolerance * 1e-4
        )
        angles.append(np.arctan2(k * run.y[0, -1], run.y[1, -1]))
    return np.sin(angles[0] - angles[1])


def levels(tolerance):
    brackets = [(-1 / (n - 0.3) ** 2, -1 / (n + 0.3) ** 2) for n in range(1, 11)]
    return np.array([optimize.brentq(mismatch, *ends, args=(tolerance,), xtol=1e-300, rtol=1e-11) for ends in brackets])


good = (tol for tol in 10 ** -np.arange(9, 13.1, 0.5) if np.abs(levels(tol) * np.arange(1, 11) ** 2 + 1).max() <= 1e-10)
tolerance = next(good)
report({"hydrogen": {"SciPy shooting": best(lambda: levels(tolerance))}})
