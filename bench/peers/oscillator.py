from common import best, np, report


def mean_position(paths, steps=1024):
    """The kick and the rotation, on all paths at once."""
    h = 1 / steps
    omega = np.sqrt(1 + 0.1 * np.cos(h * (np.arange(steps) + 0.5)))
    generator = np.random.default_rng(1)
    x, v = np.zeros(paths), np.ones(paths)
    for w, cos, sin in zip(omega, np.cos(h * omega), np.sin(h * omega)):
        v += h * np.sin(x) + generator.normal(scale=0.5 * np.sqrt(h), size=paths)
        x, v = cos * x + sin / w * v, cos * v - sin * w * x
    return x.mean()


report({f"{n} paths": {"NumPy vectorised": best(lambda: mean_position(n))} for n in (10_000, 100_000)})
