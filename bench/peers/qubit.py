from common import np, report
from by_qutip import driven
from by_scipy import scipy_peers
from equations import reference

re, im = np.split(reference("qubit"), 2)
quantum = driven(np.diag([10.0, -10.0]), np.array([[0.0, 1.0], [1.0, 0.0]]), "cos(t)", 200, re + 1j * im)
report({"qubit": {"QuTiP": quantum, **scipy_peers("qubit")}})
