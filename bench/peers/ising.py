"""With the argument `reference` it prints ising_reference.json instead of the timings."""
import math
import sys

from common import dop853, driven_peers, np, report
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
    h0, h1 = chain(qubits)
    return dop853(lambda t, y: -1j * (h0 @ y + drive(t) * (h1 @ y)), np.eye(1, 2**qubits, dtype=complex)[0], end)(3e-14)


if sys.argv[1:] == ["reference"]:
    state, weights = final_state(10, 10).round(13), abs(final_state(14, 0.5)) ** 2
    report({"state": {"re": state.real.tolist(), "im": state.imag.tolist()}, "edgeSpin": 2 * weights[: 2**13].sum() - 1})
else:
    report({"ising": driven_peers(*chain(10), drive, 10)})
