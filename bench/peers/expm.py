from common import best, np, report
from scipy import linalg


def peers(sizes):
    """SciPy's time for the exponential of real and complex matrices of 1-norm 1."""
    rng, cases = np.random.default_rng(0), {}
    for n in sizes:
        a, calls = rng.normal(size=(n, n)), max(1, int(2000 / n**1.6))
        for kind, matrix in (("real", a), ("complex", a + 1j * a.T)):
            matrix = matrix / abs(matrix).sum(0).max()
            cases[f"expm, {kind} {n}"] = {"SciPy expm": best(lambda: [linalg.expm(matrix) for _ in range(calls)], 0.2) / calls}
    return cases


if __name__ == "__main__":
    report(peers((4, 16, 64)))
