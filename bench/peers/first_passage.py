from common import best, np, report

PATHS, H, SIGMA = 10_000, 1 / 16, 0.5


def escape():
    """Euler's method on the paths that are still in the well, with the chance of a crossing between two steps."""
    generator, x, steps = np.random.default_rng(1), -np.ones(PATHS), 0
    while x.size:
        steps += x.size
        after = x + H * (x - x * x * x) + SIGMA * np.sqrt(H) * generator.standard_normal(x.size)
        x = after[generator.random(x.size) > np.exp(-2 * x * after / (SIGMA**2 * H))]
    return H * steps / PATHS


assert abs(escape() - 18.4) < 1
report({"first passage": {"NumPy": best(escape)}})
