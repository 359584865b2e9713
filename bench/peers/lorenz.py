from common import checked, np, report
import numba

STEPS, PATHS = 1024, 10_000
H = 2 / STEPS
KICK = 0.3 * np.sqrt(H)


def vectorised(generator):
    """Euler's method on all paths at once."""
    x, y, z = np.ones((3, PATHS))
    for _ in range(STEPS):
        a, b, c = KICK * generator.standard_normal((3, PATHS))
        x, y, z = x + H * 10 * (y - x) + a * x, y + H * (x * (28 - z) - y) + b * y, z + H * (x * y - 8 / 3 * z) + c * z
    return z.mean()


def looped(generator):
    """The same for Numba, one path after another."""
    total = 0.0
    for _ in range(PATHS):
        x = y = z = 1.0
        for _ in range(STEPS):
            a, b, c = KICK * generator.standard_normal(), KICK * generator.standard_normal(), KICK * generator.standard_normal()
            x, y, z = x + H * 10 * (y - x) + a * x, y + H * (x * (28 - z) - y) + b * y, z + H * (x * y - 8 / 3 * z) + c * z
        total += z
    return total / PATHS


peers = {"NumPy": vectorised, "Numba": numba.njit(fastmath=True)(looped)}
is_right = lambda mean: abs(mean - 24.9) < 0.3
report({"lorenz": {name: checked(lambda: peer(np.random.default_rng(1)), is_right) for name, peer in peers.items()}})
