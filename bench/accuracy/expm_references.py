"""Writes expm_references.json: hard matrices, their exponentials by mpmath, and the errors of SciPy's expm.

Usage: python3 bench/accuracy/expm_references.py
"""

import json
import pathlib

import mpmath
import numpy as np
import scipy
from scipy import linalg

rng = np.random.default_rng(1977)


def embedded(block, n, permuted=False):
    """The block beside a random one, with rows and columns shuffled on request."""
    matrix = linalg.block_diag(block, rng.integers(-9, 10, (n - len(block),) * 2) / 8)
    order = rng.permutation(n) if permuted else np.arange(n)
    return matrix[np.ix_(order, order)]


def chebyshev_derivative(n):
    x = np.cos(np.pi * np.arange(n + 1) / n)
    c = np.r_[2, np.ones(n - 1), 2] * (-1) ** np.arange(n + 1)
    d = np.outer(c, 1 / c) / (x[:, None] - x + np.eye(n + 1))
    return d - np.diag(d.sum(1))


def matrices():
    overscaled = np.array([[1, 1e8], [0, -1]])
    noise, other = rng.integers(-9, 10, (2, 6, 6)) / 8
    grades, rates = 10.0 ** (4 * np.arange(6)), 10.0 ** np.arange(4, -8, -2)
    index = np.arange(1, 9)
    return {
        "Moler and Van Loan: cancellation": [[-49, 24], [-64, 31]],
        "Moler and Van Loan: nilpotent": 6 * np.eye(4, k=1),
        "Moler and Van Loan: nearly defective": [[1 + 1e-5, 1], [0, 1 - 1e-5]],
        "Ward 1: defective": [[4, 2, 0], [1, 4, 1], [1, 1, 4]],
        "Ward 2: symmetric": [
            [29.87942128909879, 0.7815750847907159, -2.289519314033932],
            [0.7815750847907159, 25.72656945571064, 8.680737820540137],
            [-2.289519314033932, 8.680737820540137, 34.39400925519054],
        ],
        "Ward 3: non-normal": [[-131, 19, 18], [-390, 56, 54], [-387, 57, 52]],
        "Ward 4: perturbed Jordan block": np.eye(10, k=1) + 1e-10 * np.eye(10, k=-9),
        "Kenney and Laub": [[48, -49, 50, 49], [0, -2, 100, 0], [0, -1, -2, 1], [-50, 50, 50, -52]],
        "Al-Mohy and Higham: overscaling": overscaled,
        "Overscaling, embedded": embedded(overscaled, 4),
        "Overscaling, embedded and permuted": embedded(overscaled, 8, True),
        "Overscaling, complex": embedded(overscaled * (0.6 + 0.8j), 5, True),
        "Overscaling, block triangular": noise * np.kron([[1, 1e10], [0, 1]], np.ones((3, 3))),
        "Stiff triangular": [[-1000, 0], [1, -1]],
        "Stiff triangular, embedded": embedded(np.array([[-1e7, 0], [1, -1]]), 5, True),
        "Decay chain, rates 1e4 to 1e-6": np.diag(-rates) + np.diag(rates[:-1], -1),
        "Two-state Markov chain": [[-1e8, 1e8], [3e7, -3e7]],
        "Graded over 20 decades": noise * grades[:, None] / grades,
        "Hump": -5 * np.eye(6) + 100 * np.eye(6, k=1),
        "Strong decay": noise - 300 * np.eye(6),
        "Frank": np.triu(9 - np.maximum.outer(index, index), -1),
        "Chebyshev derivative": chebyshev_derivative(10)[1:, 1:],
        "Convection and diffusion": 900 * np.eye(8, k=-1) - 1000 * np.eye(8) + 100 * np.eye(8, k=1),
        "Skew, norm of thousands": 1000 * (noise - noise.T),
        "Skew-Hermitian, norm of thousands": 1000 * (noise - noise.T + 1j * (other + other.T)),
        "Complex non-normal": 10 * np.triu(noise + 1j * other, -1),
        "Complex 2×2, stiff": [[-800 + 3j, 2j], [0, -1 - 40j]],
    }


def parts(matrix):
    return {"re": matrix.real.tolist(), "im": matrix.imag.tolist()} if np.iscomplexobj(matrix) else matrix.tolist()


def case(name, matrix):
    matrix = np.array(matrix) * 1.0
    with mpmath.workdps(400):
        exact = mpmath.expm(mpmath.matrix(matrix.tolist()))
    exact = np.array(exact.tolist(), dtype=matrix.dtype)
    with np.errstate(all="ignore"):
        error, nonzero = abs(linalg.expm(matrix) - exact), exact != 0
    errors = {
        "normwise": error.sum(0).max() / abs(exact).sum(0).max(),
        "entrywise": (error[nonzero] / abs(exact[nonzero])).max(),
    }
    errors = errors if np.isfinite(error).all() else None
    return {"name": name, "scipy": errors, "matrix": parts(matrix), "exponential": parts(exact)}


cases = ",\n".join(json.dumps(case(*item), ensure_ascii=False) for item in matrices().items())
text = f'{{"version": 1, "scipy": "{scipy.__version__}", "cases": [\n{cases}\n]}}\n'
pathlib.Path(__file__).with_suffix(".json").write_text(text, encoding="utf-8")
