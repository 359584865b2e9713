"""The HIRES kinetics by LSODA, with a right-hand side that Numba compiles, and by SciPy's Radau."""
import json
from pathlib import Path

from common import integrate, np, optional, report, tuned

START, END = [1, 0, 0, 0, 0, 0, 0, 0.0057], 321.8122
reference = json.loads((Path(__file__).parents[2] / "tests/ode/stiff_references.json").read_text())["hires"]["final"]


def f(t, y):
    r = 280 * y[5] * y[7]
    return np.array([-1.71 * y[0] + 0.43 * y[1] + 8.32 * y[2] + 0.0007, 1.71 * y[0] - 8.75 * y[1],
                     -10.03 * y[2] + 0.43 * y[3] + 0.035 * y[4], 8.32 * y[1] + 1.71 * y[2] - 1.12 * y[3],
                     -1.745 * y[4] + 0.43 * y[5] + 0.43 * y[6], -r + 0.69 * y[3] + 1.71 * y[4] - 0.43 * y[5] + 0.69 * y[6],
                     r - 1.81 * y[6], -r + 1.81 * y[6]])


def lsoda(f):
    return lambda tol: integrate.odeint(f, START, [0, END], rtol=tol, atol=tol / 100, mxstep=10**6, tfirst=True)[-1]


runs = {"SciPy Radau": lambda tol: integrate.solve_ivp(f, (0, END), START, "Radau", [END], rtol=tol, atol=tol / 100).y[:, 0]}
if numba := optional("numba"):
    runs["LSODA with Numba"] = lsoda(numba.njit(f))
else:
    runs["LSODA"] = lsoda(f)
report({"hires": {name: tuned(run, reference, target=1e-6, loosest=4, repeats=30) for name, run in runs.items()}})
