"""The equations that several peers solve. Running this file renews references.json, by SciPy."""
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Callable

from common import np

REFERENCES = Path(__file__).with_name("references.json")
# Of a map, every so-manieth point has a reference.
SAMPLING = 67


@dataclass
class Equation:
    field: Callable  # Of a cosine that suits the peer, the time, the state and the parameters.
    start: list
    end: float
    points: np.ndarray = None  # For a map, a row of parameters for each point. It gives the excited population.


def qubit(cos, t, y, p):
    """The real parts of the state, and then the imaginary ones."""
    drive = cos(t)
    return [10 * y[2] + drive * y[3], drive * y[2] - 10 * y[3], -10 * y[0] - drive * y[1], 10 * y[1] - drive * y[0]]


def airy(cos, t, y, p):
    return [y[1], -t * y[0]]


def hires(cos, t, y, p):
    r = 280 * y[5] * y[7]
    return [-1.71 * y[0] + 0.43 * y[1] + 8.32 * y[2] + 0.0007, 1.71 * y[0] - 8.75 * y[1],
            -10.03 * y[2] + 0.43 * y[3] + 0.035 * y[4], 8.32 * y[1] + 1.71 * y[2] - 1.12 * y[3],
            -1.745 * y[4] + 0.43 * y[5] + 0.43 * y[6], -r + 0.69 * y[3] + 1.71 * y[4] - 0.43 * y[5] + 0.69 * y[6],
            r - 1.81 * y[6], -r + 1.81 * y[6]]


def euler(cos, t, y, p):
    return [0.5 * y[1] * y[2], -y[0] * y[2], 0.5 * y[0] * y[1]]


def seven_bodies(cos, t, y, p):
    pull = [0.0] * 14
    for i in range(7):
        for j in range(i):
            apart = (y[j] - y[i], y[7 + j] - y[7 + i])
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
    "qubit": Equation(qubit, [1, 0, 0, 0], 200.0),
    "airy": Equation(airy, [1, 0], 300.0),
    "hires": Equation(hires, [1, 0, 0, 0, 0, 0, 0, 0.0057], 321.8122),
    "rigid": Equation(euler, [np.cos(1.1), 0, np.sin(1.1)], 100.0),
    "pleiades": Equation(seven_bodies, STARS, 3.0),
    "map": Equation(driven_qubit, [1, 0, 0, 0], 20 * np.pi, GRID),
}


def excited(y):
    return y[1] ** 2 + y[3] ** 2


def reference(row):
    return np.array(json.loads(REFERENCES.read_text())[row])


def renew_references():
    from scipy.integrate import solve_ivp

    def final(equation, p=None):
        field = lambda t, y: equation.field(np.cos, t, y, p)
        start = np.array(equation.start) + (0 if p is None else 0 * p[0])
        return solve_ivp(field, (0, equation.end), start, method="DOP853", rtol=3e-14, atol=1e-17).y[:, -1]

    answers = {
        row: list(final(equation)) if equation.points is None else [excited(final(equation, p)) for p in equation.points[::SAMPLING]]
        for row, equation in EQUATIONS.items()
    }
    # A tiny imaginary step in each rate gives the derivative by it, with no cancellation.
    predators = Equation(lambda cos, t, y, p: [p[0] * y[0] - p[1] * y[0] * y[1], p[3] * y[0] * y[1] - p[2] * y[1]], [1, 1], 10.0)
    slopes = [final(predators, np.array([1.5, 1, 3, 1]) + step).imag / 1e-30 for step in 1e-30j * np.eye(4)]
    REFERENCES.write_text(json.dumps({**answers, "sensitivity": list(np.transpose(slopes).ravel())}))


if __name__ == "__main__":
    renew_references()
