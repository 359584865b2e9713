"""With the argument `reference` its last line is cavity_reference.json instead of the timings."""
import sys
import tempfile

from common import best, np, optional, report, tuned

qt = optional("qutip")
if not qt:
    report({})
    sys.exit()

qt.settings.coeffroot = tempfile.mkdtemp()
a, lower = qt.tensor(qt.destroy(30), qt.qeye(2)), qt.tensor(qt.qeye(30), qt.destroy(2))
H = qt.QobjEvo([0.5 * a.dag() * a + a.dag() * lower + a * lower.dag(), [a + a.dag(), "0.6*(1 + 0.5*sin(t))"]])
jumps, start, times, photons = [0.2**0.5 * a, 0.05**0.5 * lower], qt.basis([30, 2], [0, 0]), np.linspace(0, 20, 101), a.dag() * a


def master(method):
    """The mean photon numbers as a function of the tolerance. Building the solver is not timed."""
    solvers = {}

    def run(tol):
        if tol not in solvers:
            options = dict(rtol=tol, atol=tol / 100, nsteps=10**8, method=method, normalize_output=False)
            solvers[tol] = qt.MESolver(H, jumps, options=options)
        return solvers[tol].run(start, times, e_ops=[photons]).expect[0].real

    return run


def trajectories(method):
    solver = qt.MCSolver(H, jumps, options=dict(rtol=1e-6, atol=1e-8, progress_bar=False, method=method))
    return best(lambda: solver.run(start, times, 200, e_ops=[photons], seeds=1), 2)


# Compiling the coefficient prints to the standard output, so only the last line is the report.
reference = master("vern9")(1e-13)
if sys.argv[1:] == ["reference"]:
    report(reference.round(13).tolist())
else:
    report({
        "cavity": {f"QuTiP {method}": tuned(master(method), reference) for method in ("adams", "vern7", "dop853")},
        "trajectories": {f"QuTiP {method}": trajectories(method) for method in ("adams", "vern7")},
    })
