import functools

from common import checked, fastest, np, report
from cavity import H, jumps, photons, qt, reference, start, times


@functools.cache
def solver(method):
    return qt.MCSolver(qt.QobjEvo(H), jumps, options=dict(rtol=1e-6, atol=1e-8, progress_bar=False, method=method))


def timed(method):
    run = lambda: solver(method).run(start, times, 200, e_ops=[photons], seeds=1).expect[0].real
    return checked(run, lambda mean: np.linalg.norm(mean - reference()) < 0.1 * np.linalg.norm(reference()))


report({"trajectories": {"QuTiP": fastest([timed(method) for method in ("adams", "vern7")])}})
