"""The Brusselator on a periodic grid of 64×64 points, with its sparse Jacobian. --references prints the final state."""
import json
import sys
from pathlib import Path

from common import np, report, tuned
from scipy import integrate, sparse

N = 64
x = np.arange(N) / N
ring = sparse.diags([1.0, 1, -2, 1, 1], [1 - N, -1, 0, 1, N - 1], shape=(N, N))
diffusion = (10 * N * N * sparse.kronsum(ring, ring)).tocsr()
source = 5.0 * ((x[:, None] - 0.3) ** 2 + (x - 0.6) ** 2 <= 0.01).ravel()
bump = (x * (1 - x)) ** 1.5
start = np.r_[np.tile(22 * bump, N), np.repeat(27 * bump, N)]


def f(_, y):
    u, v = np.split(y, 2)
    return np.r_[1 + u * u * v - 4.4 * u + source + diffusion @ u, 3.4 * u - u * u * v + diffusion @ v]


def jacobian(_, y):
    u, v = np.split(y, 2)
    blocks = [[diffusion + sparse.diags(2 * u * v - 4.4), sparse.diags(u * u)], [sparse.diags(3.4 - 2 * u * v), diffusion - sparse.diags(u * u)]]
    return sparse.bmat(blocks, "csc")


def run(method):
    """Every 131st entry at t = 10, as a function of the tolerance."""
    return lambda tol: integrate.solve_ivp(f, (0, 10), start, method, [10], jac=jacobian, rtol=tol, atol=tol / 100).y[::131, 0]


if "--references" in sys.argv:
    print(json.dumps([float(f"{value:.10g}") for value in run("Radau")(1e-8)]))
else:
    reference = json.loads((Path(__file__).parents[1] / "brusselator_reference.json").read_text())
    # Each run takes many seconds, so the search begins near its end. Radau is slower here.
    report({"brusselator": {"SciPy BDF": tuned(run("BDF"), reference, 1e-6, loosest=6.5)}})
