"""Kuramoto-Sivashinsky and Korteweg-de Vries on Fourier grids. With --references it prints the final states instead."""
import json
import sys

from common import np, report, tuned
from scipy import integrate


def spectral(n, left, right, symbol, weight, start, end):
    """u_t = symbol(k) u + weight (u²)_x, as a function of the method and the tolerance."""
    x = left + (right - left) * np.arange(n) / n
    k = 2 * np.pi * np.fft.rfftfreq(n, (right - left) / n)
    rates, slope = symbol(k), 1j * weight * k

    def f(_, u):
        return np.fft.irfft(rates * np.fft.rfft(u) + slope * np.fft.rfft(u * u))

    return lambda method, tol: integrate.solve_ivp(f, (0, end), start(x), method, [end], rtol=tol, atol=tol / 100).y[:, 0]


WORK = {
    "Kuramoto-Sivashinsky": spectral(128, 0, 32 * np.pi, lambda k: k**2 - k**4, -0.5, lambda x: np.cos(x / 16) * (1 + np.sin(x / 16)), 30),
    "Korteweg-de Vries": spectral(256, -30, 30, lambda k: 1j * k**3, -3, lambda x: 0.5 / np.cosh((x + 5) / 2) ** 2 + 0.25 / np.cosh(x / 8**0.5 - 1) ** 2, 5),
}
references = {name: run("DOP853", 3e-14) for name, run in WORK.items()}
if "--references" in sys.argv:
    print(json.dumps({name: [float(f"{v:.12g}") for v in state[::8]] for name, state in references.items()}))
else:
    # The implicit methods take many seconds on the dispersive equation.
    METHODS = {"Kuramoto-Sivashinsky": ("LSODA", "BDF", "DOP853"), "Korteweg-de Vries": ("DOP853",)}
    report({
        name: {f"SciPy {method}": tuned(lambda tol: run(method, tol), references[name]) for method in METHODS[name]}
        for name, run in WORK.items()
    })
