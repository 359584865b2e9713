"""The equations of the rows that compiled peers take part in. Running this file renews references.json, by SciPy."""
import json
import os
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[-1:])

import numpy as np

REFERENCES = Path(__file__).with_name("references.json")
TARGET_ERROR = 1e-8
# Of a map, every so-manieth point has a reference.
SAMPLING = 67


@dataclass
class Equation:
    field: Callable  # Of a cosine that suits the peer, the time, the state and the parameters.
    start: list
    end: float
    points: np.ndarray = None  # For a map, a row of parameters for each point. It gives the excited population.


def euler(cos, t, y, p):
    return [0.5 * y[1] * y[2], -y[0] * y[2], 0.5 * y[0] * y[1]]


def seven_bodies(cos, t, y, p):
    pull = [0.0] * 14
    for i, j in [(i, j) for i in range(7) for j in range(i)]:
        apart = [y[j] - y[i], y[7 + j] - y[7 + i]]
        strength = (apart[0] * apart[0] + apart[1] * apart[1]) ** -1.5
        for axis, distance in enumerate(apart):
            pull[7 * axis + i] += (j + 1) * (distance * strength)
            pull[7 * axis + j] -= (i + 1) * (distance * strength)
    return [y[14 + k] for k in range(14)] + pull


def driven_qubit(cos, t, y, p):
    bias = (p[0] + p[1] * cos(t)) * 0.5
    return [bias * y[2] + 0.25 * y[3], 0.25 * y[2] - bias * y[3], -bias * y[0] - 0.25 * y[1], bias * y[1] - 0.25 * y[0]]


STARS = [3, 3, -1, -3, 2, -2, 2] + [3, -3, 2, 0, 0, -4, 4] + [0, 0, 0, 0, 0, 1.75, -1.5] + [0, 0, 0, -1.25, 1, 0, 0]
GRID = np.array([[detuning, amplitude] for detuning in np.linspace(-5, 5, 64) for amplitude in np.linspace(0, 10, 64)])
EQUATIONS = {
    "rigid_ode": Equation(euler, [np.cos(1.1), 0, np.sin(1.1)], 100.0),
    "pleiades": Equation(seven_bodies, STARS, 3.0),
    "map": Equation(driven_qubit, [1, 0, 0, 0], 20 * np.pi, GRID),
}


def excited(y):
    return y[1] ** 2 + y[3] ** 2


def seconds(run):
    start = time.perf_counter()
    run()
    return time.perf_counter() - start


def report(row, peer, build):
    """Prints the peer's times. `build(tolerance)` compiles, and returns the function that solves."""
    first = seconds(lambda: build(TARGET_ERROR)())
    wanted = np.array(json.loads(REFERENCES.read_text())[row])
    step = 1 if EQUATIONS[row].points is None else SAMPLING
    least = None
    for power in np.arange(5, 14.1, 0.5):
        run = build(10.0**-power)
        if np.linalg.norm(np.asarray(run())[::step] - wanted) <= TARGET_ERROR * np.linalg.norm(wanted):
            least = min(seconds(run) for _ in range(2 + int(1 / seconds(run))))
            break
    print(json.dumps({row: {peer: least}, f"{row}, first call": {peer: first}}))


if __name__ == "__main__":
    from scipy.integrate import solve_ivp

    def final(equation, p=None):
        field = lambda t, y: equation.field(np.cos, t, y, p)
        return solve_ivp(field, (0, equation.end), equation.start, method="DOP853", rtol=3e-14, atol=1e-15).y[:, -1]

    answers = {
        row: list(final(equation)) if equation.points is None else [excited(final(equation, p)) for p in equation.points[::SAMPLING]]
        for row, equation in EQUATIONS.items()
    }
    REFERENCES.write_text(json.dumps(answers))
