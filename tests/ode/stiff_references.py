"""Writes stiff_references.json: the final states of standard stiff problems by SciPy's Radau, and SciPy's own errors.

SciPy takes no mass matrix. The transistor amplifier is therefore reduced to an ordinary equation, by differentiating
its three algebraic equations, and Robertson's DAE has the solution of his ordinary equation.
"""
import json
from pathlib import Path

import numpy as np
from scipy.integrate import solve_ivp


def hires(_, y):
    r = 280 * y[5] * y[7]
    return [-1.71 * y[0] + 0.43 * y[1] + 8.32 * y[2] + 0.0007, 1.71 * y[0] - 8.75 * y[1],
            -10.03 * y[2] + 0.43 * y[3] + 0.035 * y[4], 8.32 * y[1] + 1.71 * y[2] - 1.12 * y[3],
            -1.745 * y[4] + 0.43 * y[5] + 0.43 * y[6], -r + 0.69 * y[3] + 1.71 * y[4] - 0.43 * y[5] + 0.69 * y[6],
            r - 1.81 * y[6], -r + 1.81 * y[6]]


def oregonator(_, y):
    a, b, c = y
    return [77.27 * (b + a * (1 - 8.375e-6 * a - b)), (c - (1 + a) * b) / 77.27, 0.161 * (a - c)]


def robertson(_, y):
    a, b, c = y
    return [-0.04 * a + 1e4 * b * c, 0.04 * a - 1e4 * b * c - 3e7 * b * b, 3e7 * b * b]


def transistor(t, y):
    """M y' = Gy - sources + B(diode currents). The sum of each pair of rows that share a capacitor is differentiated."""
    G = np.diag([9, 2, 1, 1, 2, 1, 1, 1]) / 9000
    B = np.array([[0, 0.01, -1, 0.99, 0, 0, 0, 0], [0, 0, 0, 0, 0.01, -1, 0.99, 0]]).T
    across = np.array([[0, 1, -1, 0, 0, 0, 0, 0], [0, 0, 0, 0, 1, -1, 0, 0]]) / 0.026
    growth = 1e-6 * np.exp(across @ y)
    f = G @ y + B @ (growth - 1e-6) - np.array([0.9 * np.sin(200 * np.pi * t), 6, 0, 6, 6, 0, 6, 0]) / 9000
    J, M = G + B @ (growth[:, None] * across), np.diag([0, 0, -2e-6, 0, 0, -4e-6, 0, 0])
    for i, capacity in ((0, 1e-6), (3, 3e-6), (6, 5e-6)):
        M[i, i : i + 2], M[i + 1] = [-capacity, capacity], J[i] + J[i + 1]
        f[i + 1] = 0.02 * np.pi * np.cos(200 * np.pi * t) if i == 0 else 0
    return np.linalg.solve(M, f)


# The right-hand side, the start, the end, and atol/rtol.
PROBLEMS = {
    "hires": (hires, [1, 0, 0, 0, 0, 0, 0, 0.0057], 321.8122, 1e-4),
    "oregonator": (oregonator, [1, 2, 3], 360, 1e-2),
    "robertson": (robertson, [1, 0, 0], 1e11, 1e-12),
    "vanDerPol": (lambda _, y: [y[1], 1e6 * ((1 - y[0] ** 2) * y[1] - y[0])], [2, 0], 2, 1e-2),
    "vanDerPolUnscaled": (lambda _, y: [y[1], 1e6 * (1 - y[0] ** 2) * y[1] - y[0]], [2, 0], 2e6, [1e-2, 1e-8]),
    "transistor": (transistor, [0, 3, 3, 6, 3, 3, 6, 0], 0.2, 1e-2),
}


def final(name, method, rtol):
    f, y0, end, small = PROBLEMS[name]
    try:
        solution = solve_ivp(f, (0, end), y0, method, rtol=rtol, atol=rtol * np.array(small))
    except ValueError:
        return None
    return solution.y[:, -1] if solution.success else None


results = {}
for name in PROBLEMS:
    # At t = 10⁶ doubles cannot hold the steps that the tightest tolerances need.
    rtol, best = next((rtol, y) for rtol in (1e-12, 1e-11, 1e-10, 1e-9) if (y := final(name, "Radau", rtol)) is not None)
    error = lambda y: None if y is None else float(f"{np.max(np.abs(y / best - 1)):.2e}")
    errors = {method: [error(final(name, method, rtol)) for rtol in (1e-4, 1e-8)] for method in ("Radau", "BDF")}
    results[name] = {"rtol": rtol, "final": best.tolist(), "errors": errors}
Path(__file__).with_suffix(".json").write_text(json.dumps(results, indent=2) + "\n")
