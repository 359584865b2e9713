from common import checked, np, report
import numba

STEPS = 1024
H = 1 / STEPS
OMEGA = np.sqrt(1 + 0.1 * np.cos(H * (np.arange(STEPS) + 0.5)))
COS, SIN, KICK = np.cos(H * OMEGA), np.sin(H * OMEGA), 0.5 * np.sqrt(H)


def vectorised(paths):
    """The kick and the rotation, on all paths at once."""
    generator = np.random.default_rng(1)
    x, v = np.zeros(paths), np.ones(paths)
    for w, cos, sin in zip(OMEGA, COS, SIN):
        v += H * np.sin(x) + KICK * generator.standard_normal(paths)
        x, v = cos * x + sin / w * v, cos * v - sin * w * x
    return x.mean()


def looped(paths):
    """The same for Numba. The paths are the inner loop, so that one sine need not wait for the last."""
    np.random.seed(1)
    x, v = np.zeros(paths), np.ones(paths)
    for k in range(STEPS):
        forth, back, noise = SIN[k] / OMEGA[k], SIN[k] * OMEGA[k], np.random.standard_normal(paths)
        for i in range(paths):
            kicked = v[i] + H * np.sin(x[i]) + KICK * noise[i]
            x[i], v[i] = COS[k] * x[i] + forth * kicked, COS[k] * kicked - back * x[i]
    return x.mean()


peers = {"NumPy": vectorised, "Numba": numba.njit(fastmath=True)(looped)}
is_right = lambda mean: abs(mean - 0.9775) < 0.012
report({"oscillator": {name: checked(lambda: peer(10_000), is_right) for name, peer in peers.items()}})
