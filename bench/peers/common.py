"""What the peers' scripts share. Import it before NumPy. Each script prints {case: {peer: seconds}} as JSON."""
import importlib
import json
import os
import sys
import time

# One thread, and the kernel that OpenBLAS itself picks for this processor.
for variable in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
    os.environ.pop(variable, None)
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np
from scipy import integrate

TARGET_ERROR = 1e-8


def optional(name):
    """The module, or None with a note on how to install it."""
    try:
        return importlib.import_module(name)
    except ImportError:
        print(f"{name} is skipped. To get it: apt-get install python3-{name}", file=sys.stderr)
        return None


def best(run, repeats=3):
    """The least time of a call."""
    least = float("inf")
    for _ in range(repeats):
        start = time.perf_counter()
        run()
        least = min(least, time.perf_counter() - start)
    return least


def tuned(run, reference, target=TARGET_ERROR, loosest=6, repeats=3):
    """The time of run(tolerance) at the loosest tolerance, in half decades, that meets the target; None if none does.

    With the argument --sweep it gives the error and the time at each of many tolerances instead.
    """
    error = lambda tolerance: np.linalg.norm(run(tolerance) - reference) / np.linalg.norm(reference)
    if "--sweep" in sys.argv:
        return [[error(10.0**-power), best(lambda: run(10.0**-power), 2)] for power in range(4, 13)]
    for power in np.arange(loosest, 14.1, 0.5):
        if error(10**-power) <= target:
            return best(lambda: run(10**-power), repeats)
    return None


def dop853(f, y0, end):
    """The final state by SciPy's best explicit method, as a function of the tolerance."""
    return lambda tol: integrate.solve_ivp(f, (0, end), y0, method="DOP853", t_eval=[end], rtol=tol, atol=tol / 100).y[:, 0]


def scipy_peers(f, y0, end, reference):
    """Times both of SciPy's DOP853 on a real problem: solve_ivp's, and the Fortran code behind the older `ode`."""

    def fortran(tol):
        solver = integrate.ode(f).set_integrator("dop853", rtol=tol, atol=tol / 100, nsteps=10**8)
        return solver.set_initial_value(y0, 0).integrate(end)

    return {"SciPy solve_ivp": tuned(dop853(f, y0, end), reference), "SciPy ode (Fortran)": tuned(fortran, reference)}


def driven_peers(h0, h1, drive, end):
    """Times SciPy and QuTiP on H = h0 + drive(t) h1 from the first basis state."""
    start = np.zeros(h0.shape[0], complex)
    start[0] = 1
    a0, a1 = -1j * h0, -1j * h1
    scipy_run = dop853(lambda t, y: a0 @ y + drive(t) * (a1 @ y), start, end)
    reference = scipy_run(3e-14)
    peers = {"SciPy solve_ivp": tuned(scipy_run, reference)}
    if qutip := optional("qutip"):
        hamiltonian = [qutip.Qobj(h0), [qutip.Qobj(h1), lambda t, args: drive(t)]]

        def qutip_run(tol):
            settings = {"rtol": tol, "atol": tol / 100, "nsteps": 10**8}
            # QuTiP 4 starts threads whatever OMP_NUM_THREADS says, and at these sizes they slow it down.
            options = qutip.Options(**settings, use_openmp=False) if qutip.__version__ < "5" else settings
            return qutip.sesolve(hamiltonian, qutip.Qobj(start), [0, end], options=options).states[-1].full()[:, 0]

        peers["QuTiP sesolve"] = tuned(qutip_run, reference)
    return peers


def report(cases):
    print(json.dumps(cases))
