"""With the argument `reference` its last line is cavity_reference.json instead of the timings."""
import json
import sys
from pathlib import Path

from common import np, report
from by_qutip import best_method, qutip as qt

a, lower = qt.tensor(qt.destroy(30), qt.qeye(2)), qt.tensor(qt.qeye(30), qt.destroy(2))
H = [0.5 * a.dag() * a + a.dag() * lower + a * lower.dag(), [a + a.dag(), "0.6*(1 + 0.5*sin(t))"]]
jumps, start, times, photons = [0.2**0.5 * a, 0.05**0.5 * lower], qt.basis([30, 2], [0, 0]), np.linspace(0, 20, 101), a.dag() * a
reference = lambda: np.array(json.loads((Path(__file__).parents[1] / "cavity_reference.json").read_text()))

if __name__ == "__main__":
    build = lambda options: qt.MESolver(qt.QobjEvo(H), jumps, options=options)
    run = lambda solver: solver.run(start, times, e_ops=[photons]).expect[0].real
    if sys.argv[1:] == ["reference"]:
        print(run(build(dict(rtol=1e-13, atol=1e-15, nsteps=10**8, method="vern9", normalize_output=False))).round(13).tolist())
    else:
        report({"cavity": {"QuTiP": best_method(build, run, reference())}})
