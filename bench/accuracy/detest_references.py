"""Writes detest_references.json: the final states of the DETEST problems, and the errors of SciPy's solve_ivp.

Usage: python3 bench/accuracy/detest_references.py && deno fmt bench/accuracy

The problems are written out again here, so that a slip in either copy shows as a disagreement.
"""

import json
import pathlib

import mpmath as mp
import numpy as np
import scipy
from scipy.integrate import solve_ivp

mp.mp.dps = 40
HERE = pathlib.Path(__file__).parent
END = mp.mpf(20)
TOLERANCES = [1e-4, 1e-6, 1e-8, 1e-10, 1e-12]
PLANETS = json.loads((HERE / "outer_planets.json").read_text())


def linear(matrix, y0=None):
    matrix = np.array(matrix, dtype=float)
    y0 = y0 or np.eye(len(matrix))[0].tolist()
    return lambda t, y: matrix @ y, y0, mp.expm(END * mp.matrix(matrix.tolist())) * mp.matrix(y0)


def chain(rates):
    return linear(np.diag(rates, -1) - np.diag([*rates, 0]))


def diffusion(n):
    return linear(np.eye(n, k=1) - 2 * np.eye(n) + np.eye(n, k=-1))


def torus(t, y):
    r = np.hypot(y[0], y[1])
    return [-y[1] - y[0] * y[2] / r, y[0] - y[1] * y[2] / r, y[0] / r]


def planets(t, y):
    x, m = y[:15].reshape(5, 3), np.array(PLANETS["masses"], dtype=y.dtype)[:, None]
    solar, gaps = x / (x**2).sum(1, keepdims=True) ** 1.5, x[None] - x[:, None]
    mutual = (m * gaps / ((gaps**2).sum(2) + np.eye(5))[..., None] ** 1.5).sum(1)
    return np.r_[y[15:], (PLANETS["gravity"] * (mutual - PLANETS["sun"] * solar - (m * solar).sum(0))).ravel()]


def orbit(eccentricity):
    def f(t, y):
        return [y[2], y[3], *(-y[:2] / np.hypot(y[0], y[1]) ** 3)]

    y0 = [1 - eccentricity, 0, 0, np.sqrt((1 + eccentricity) / (1 - eccentricity))]
    # The ellipse of the rounded initial state.
    r, v = mp.mpf(y0[0]), mp.mpf(y0[3])
    a, e = 1 / (2 / r - v**2), r * v**2 - 1
    u = mp.findroot(lambda u: u - e * mp.sin(u) - END / a**1.5, END)
    b, rate = a * mp.sqrt(1 - e**2), 1 / a**1.5 / (1 - e * mp.cos(u))
    return f, y0, [a * (mp.cos(u) - e), b * mp.sin(u), -a * mp.sin(u) * rate, b * mp.cos(u) * rate]


def with_slope(y):
    return [y(END), mp.diff(y, END)]


def problems():
    """Each is f, y0, and the final state if it has a closed form."""
    drag, fall = mp.mpf(0.4), mp.sqrt(mp.mpf(0.032) * 0.4)
    return {
        "A1": linear([[-1]]),
        "A2": (lambda t, y: -(y**3) / 2, [1], [1 / mp.sqrt(END + 1)]),
        "A3": (lambda t, y: y * np.cos(t), [1], [mp.exp(mp.sin(END))]),
        "A4": (lambda t, y: y / 4 * (1 - y / 20), [1], [20 / (1 + 19 * mp.exp(-END / 4))]),
        "A5": (lambda t, y: (y - t) / (y + t), [4], None),
        "B1": (lambda t, y: [2 * y[0] * (1 - y[1]), y[1] * (y[0] - 1)], [1, 3], None),
        "B2": linear([[-1, 1, 0], [1, -2, 1], [0, 1, -1]], [2, 0, 1]),
        "B3": (lambda t, y: [-y[0], y[0] - y[1] ** 2, y[1] ** 2], [1, 0, 0], None),
        "B4": (torus, [3, 0, 0], [(2 + mp.cos(END)) * mp.cos(END), (2 + mp.cos(END)) * mp.sin(END), mp.sin(END)]),
        "B5": (
            lambda t, y: [y[1] * y[2], -y[0] * y[2], -0.51 * y[0] * y[1]],
            [0, 1, 1],
            [mp.ellipfun(kind, END, 0.51) for kind in ("sn", "cn", "dn")],
        ),
        "C1": chain([1] * 9),
        "C2": chain(range(1, 10)),
        "C3": diffusion(10),
        "C4": diffusion(51),
        "C5": (planets, np.ravel(PLANETS["positions"] + PLANETS["velocities"]).tolist(), None),
        **{f"D{k + 1}": orbit(e) for k, e in enumerate([0.1, 0.3, 0.5, 0.7, 0.9])},
        "E1": (
            lambda t, y: [y[1], -y[1] / (t + 1) - (1 - 0.25 / (t + 1) ** 2) * y[0]],
            [0.671396707141803, 0.09540051444747446],
            with_slope(lambda t: mp.besselj(0.5, t + 1)),
        ),
        "E2": (lambda t, y: [y[1], (1 - y[0] ** 2) * y[1] - y[0]], [2, 0], None),
        "E3": (lambda t, y: [y[1], y[0] ** 3 / 6 - y[0] + 2 * np.sin(2.78535 * t)], [0, 0], None),
        "E4": (
            lambda t, y: [y[1], 0.032 - 0.4 * y[1] ** 2],
            [30, 0],
            with_slope(lambda t: 30 + mp.log(mp.cosh(fall * t)) / drag),
        ),
        "E5": (
            lambda t, y: [y[1], np.sqrt(1 + y[1] ** 2) / (25 - t)],
            [0, 0],
            with_slope(lambda t: 12.5 * mp.log(25 / (25 - t)) + ((25 - t) ** 2 - 625) / 100),
        ),
    }


def extrapolated(f, y0, steps):
    """Gragg's midpoint rule, extrapolated to order 12, in extended precision."""
    assert np.finfo(np.longdouble).eps < 1e-18, "this needs a processor with long doubles"
    y, length = np.array(y0, dtype=np.longdouble), np.longdouble(20) / steps
    for step in range(steps):
        row = []
        for k in range(1, 7):
            t, h = step * length, length / (2 * k)
            old, new = 0, h * np.array(f(t, y))
            for j in range(1, 2 * k):
                old, new = new, old + 2 * h * np.array(f(t + j * h, y + new))
            above, row = row, [new]
            for j, entry in enumerate(above, 1):
                row.append(row[-1] + (row[-1] - entry) * (k - j) ** 2 / (k**2 - (k - j) ** 2))
        y = y + row[-1]
    return y


def case(name, f, y0, closed):
    if closed is None:
        exact, coarse = extrapolated(f, y0, 640), extrapolated(f, y0, 512)
        assert abs(exact - coarse).max() < 1e-16 * abs(exact).max(), name
    else:
        exact = np.array([np.longdouble(str(mp.re(x))) for x in closed])

    def error(method, rtol):
        final = solve_ivp(f, (0, 20), y0, method, rtol=rtol, atol=rtol / 100).y[:, -1]
        return float(f"{float(abs(final - exact).max()):.3g}")

    assert error("DOP853", 3e-14) < 1e-10, name
    errors = {method: [error(method, rtol) for rtol in TOLERANCES] for method in ("RK45", "DOP853")}
    rounded = exact.astype(float)
    remainder = [float(f"{float(x):.2g}") for x in exact - rounded]
    return {"name": name, "closedForm": closed is not None, "final": rounded.tolist(), "remainder": remainder, **errors}


cases = ",\n".join(json.dumps(case(name, *problem)) for name, problem in problems().items())
text = f'{{"version": 1, "scipy": "{scipy.__version__}", "tolerances": {json.dumps(TOLERANCES)}, "cases": [\n{cases}\n]}}\n'
(HERE / "detest_references.json").write_text(text, encoding="utf-8")
