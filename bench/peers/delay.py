"""Chebyshev collocation and the Magnus method of order 6, on scipy.linalg.expm."""
from common import best, np, report
from scipy import linalg

N, M, PERIOD = 17, 26, 2 * np.pi


def bracket(a, b):
    return a @ b - b @ a


def multiplier(lean):
    x = np.cos(np.pi * np.arange(N + 1) / N)
    c = np.r_[2, np.ones(N - 1), 2] * (-1) ** np.arange(N + 1)
    slopes = np.outer(c, 1 / c) / (x[:, None] - x + np.eye(N + 1))
    constant = np.kron(2 / PERIOD * (slopes - np.diag(slopes.sum(1))), np.eye(2))
    constant[:2] = 0
    constant[0, 1], constant[1, -2] = 1, -0.2
    if lean:  # Nothing reads the past of the velocity.
        kept = np.r_[0, 1, 2 : 2 * N + 2 : 2]
        constant = constant[np.ix_(kept, kept)]

    def generator(t):
        a = constant.copy()
        a[1, 0] = -1.5 - 0.5 * np.cos(t)
        return a

    h, root, monodromy = PERIOD / M, np.sqrt(15), np.eye(len(constant))
    for k in range(M):
        left, middle, right = (generator((k + 0.5 + side * root / 10) * h) for side in (-1, 0, 1))
        a1, a2, a3 = h * middle, root * h / 3 * (right - left), 10 * h / 3 * (right - 2 * middle + left)
        c1 = bracket(a1, a2)
        omega = a1 + a3 / 12 + bracket(c1 - 20 * a1 - a3, a2 - bracket(a1, 2 * a3 + c1) / 60) / 240
        monodromy = linalg.expm(omega) @ monodromy
    values = linalg.eigvals(monodromy)
    return values[np.argmax(np.abs(values) * (values.imag >= 0))]


forms = {"Magnus 6 on SciPy's expm": False, "Magnus 6 on SciPy's expm, lean matrix": True}
assert all(abs(multiplier(lean) - (0.22751840350292178 + 1.41717517421553068j)) <= 1e-8 for lean in forms.values())
report({"delay": {name: best(lambda: multiplier(lean)) for name, lean in forms.items()}})
