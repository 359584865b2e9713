"""QuTiP with compiled coefficients, and with the best of its integrators."""
import atexit
import functools
import shutil
import tempfile
import warnings

from common import fastest, np, tuned

warnings.filterwarnings("ignore", "matplotlib not found")
import qutip

# An empty cache makes the first answer include the compiling.
qutip.settings.coeffroot = tempfile.mkdtemp()
atexit.register(shutil.rmtree, qutip.settings.coeffroot)


def best_method(build, run, reference, methods=("adams", "vern7", "vern9", "dop853")):
    """The times of run(build(options)). Only the first answer includes building the solver."""
    solver = functools.cache(
        lambda method, tol: build(dict(rtol=tol, atol=tol / 100, nsteps=10**8, method=method, normalize_output=False))
    )
    return fastest([tuned(lambda tol: run(solver(method, tol)), reference) for method in methods])


def driven(h0, h1, drive, end, reference):
    """Times H = h0 + drive h1 from the first basis state. The drive is an expression in t."""
    start = qutip.Qobj(np.eye(h0.shape[0], 1))
    build = lambda options: qutip.SESolver(qutip.QobjEvo([qutip.Qobj(h0), [qutip.Qobj(h1), drive]]), options=options)
    return best_method(build, lambda solver: solver.run(start, [0, end]).states[-1].full()[:, 0], reference)
