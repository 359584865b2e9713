import math

from common import best, np, report
from scipy.linalg import expm

# Every step costs the same, so a sixty-fourth of them is timed.
STEPS, SHARE, H = 2**20, 64, 2**-10


def path():
    """The same scheme, with the augmented exponential in every step."""
    kicks = np.random.default_rng(1).normal(scale=0.1 * math.sqrt(H), size=STEPS // SHARE).tolist()
    x, v, matrix = 1.4, 0.0, np.zeros((3, 3))
    matrix[0, 1] = H
    for kick in kicks:
        matrix[1, 0], matrix[0, 2], matrix[1, 2] = -H * math.cos(x), H * v, -H * math.sin(x)
        flow = expm(matrix)
        x, v = x + flow[0, 2], v + flow[1, 2] + kick
    return x, v


report({"pendulum": {"Python loop over scipy.linalg.expm": SHARE * best(path)}})
