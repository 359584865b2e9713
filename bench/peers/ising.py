"""With the argument `reference` it prints ising_reference.json instead of the timings."""
import json
import math
import sys
from pathlib import Path

from common import np, report, tuned
from by_qutip import driven
from by_scipy import dop853
from scipy import sparse


def everywhere(matrix, width, qubits):
    """The sum of a matrix on `width` neighbours over all places of an open chain."""
    pad = lambda count: sparse.identity(2**count)
    return sum(sparse.kron(sparse.kron(pad(i), matrix), pad(qubits - width - i), "csr") for i in range(qubits - width + 1))


def chain(qubits):
    coupling, field = everywhere(np.diag([1.0, -1, -1, 1]), 2, qubits), everywhere(np.array([[0.0, 1], [1, 0]]), 1, qubits)
    coupling.eliminate_zeros()
    field.eliminate_zeros()
    return coupling, field


def drive(t):
    return 1 + 0.5 * math.sin(t)


def final_state(qubits, end):
    """As a function of the tolerance."""
    a0, a1 = (-1j * h for h in chain(qubits))
    return dop853(lambda t, y: a0 @ y + drive(t) * (a1 @ y), np.eye(1, 2**qubits, dtype=complex)[0], end)


if sys.argv[1:] == ["reference"]:
    state, weights = final_state(10, 10)(3e-14).round(13), abs(final_state(14, 0.5)(3e-14)) ** 2
    print(json.dumps({"state": {"re": state.real.tolist(), "im": state.imag.tolist()}, "edgeSpin": 2 * weights[: 2**13].sum() - 1}))
else:
    state = json.loads((Path(__file__).parents[1] / "ising_reference.json").read_text())["state"]
    reference = np.array(state["re"]) + 1j * np.array(state["im"])
    quantum = driven(*chain(10), "1 + 0.5*sin(t)", 10, reference)
    report({"ising": {"QuTiP": quantum, "solve_ivp": tuned(final_state(10, 10), reference)}})
