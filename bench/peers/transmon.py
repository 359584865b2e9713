"""GRAPE on SciPy: constant slices, the exact derivative of each exponential, and L-BFGS-B, stopped at the goal.

One form calls expm_frechet for each slice and drive. The other diagonalises
all slices in one batch, and has the derivative from divided differences. Neither verifies its result.
"""
from common import best, np, report
from scipy import linalg, optimize

GHZ = 2 * np.pi


def transmon(a, detuning):
    return detuning * a.T @ a - 0.15 * GHZ * a.T @ a.T @ a @ a


def quadratures(a):
    return [(a + a.T) / 2, 0.5j * (a.T - a)]


def dagger(m):
    return m.conj().swapaxes(-1, -2)


def by_frechet(h, drives, dt):
    """The exponentials, and the map from the matrices ψλ† of the slices to the gradient."""
    pairs = np.array([[linalg.expm_frechet(-1j * dt * m, -1j * dt * b, check_finite=False) for b in drives] for m in h])
    return pairs[:, 0, 0], lambda outer: np.einsum("skij,sji->sk", pairs[:, :, 1], outer).real


def by_eigenvectors(h, drives, dt):
    energies, v = np.linalg.eigh(h)
    half = np.exp(-0.5j * dt * energies)
    gaps = energies[:, :, None] - energies[:, None, :]
    divided = -1j * dt * half[:, :, None] * half[:, None, :] * np.sinc(gaps * dt / (2 * np.pi))
    pull = lambda outer: np.einsum("kij,sji->sk", drives, v @ (divided * (dagger(v) @ outer @ v)) @ dagger(v)).real
    return (v * half[:, None, :] ** 2) @ dagger(v), pull


def infidelity(pulses, drift, drives, target, levels, dt, exponentials):
    steps, pull = exponentials(drift + np.tensordot(pulses, drives, 1), drives, dt)
    d, states = len(levels), [np.eye(len(drift), dtype=complex)[:, levels]]
    for step in steps:
        states.append(step @ states[-1])
    block = states.pop()[levels]
    overlap, costates = np.vdot(target, block), [np.zeros_like(states[0])]
    costates[0][levels] = -2 * (overlap * target + block) / (d * (d + 1))
    for step in dagger(steps[:0:-1]):
        costates.append(step @ costates[-1])
    cost = 1 - (abs(overlap) ** 2 + np.vdot(block, block).real) / (d * (d + 1))
    return cost, pull(np.array(states) @ dagger(np.array(costates[::-1])))


class Reached(Exception):
    pass


def grape(drifts, drives, target, levels, duration, goal, exponentials):
    """Slices of 1 ns, or of 0.5 ns for the shortest gate. The first and the last are held at zero."""
    count, drives, target = max(20, duration), np.array(drives), np.array(target)
    window = np.sin(np.linspace(0, np.pi, count))[:, None]

    def objective(x):
        parts = [infidelity(x.reshape(count, -1), a, drives, target, levels, duration / count, exponentials) for a in drifts]
        cost, gradient = (sum(part) / len(drifts) for part in zip(*parts))
        if cost <= goal:
            raise Reached
        return cost, gradient.ravel()

    bounds = [(0, 0) if s in (0, count - 1) else (-1, 1) for s in range(count) for _ in drives]
    for seed in range(8):
        start = window * np.random.default_rng(seed).normal(size=len(drives)) * 2 / duration
        options = {"ftol": 0, "gtol": 1e-10, "maxcor": 30, "maxiter": 3000}
        try:
            optimize.minimize(objective, start.ravel(), jac=True, method="L-BFGS-B", bounds=bounds, options=options)
        except Reached:
            return
    raise RuntimeError("GRAPE did not reach the goal")


one, three = np.diag(np.sqrt([1, 2, 3]), 1), np.diag(np.sqrt([1, 2]), 1)
a, b = np.kron(three, np.eye(3)), np.kron(np.eye(3), three)
coupled = transmon(a, 0.1 * GHZ) + transmon(b, 0) + 0.01 * GHZ * (a.T @ b + b.T @ a)
flip = quadratures(one), [[0, 1], [1, 0]], [0, 1]
GATES = {
    "transmon X": ([transmon(one, 0)], *flip, 10, 1e-6),
    "transmon X, robust": ([transmon(one, k * 0.005 * GHZ) for k in (-1, 0, 1)], *flip, 30, 1e-4),
    "transmon CNOT": ([coupled], quadratures(a) + quadratures(b), np.eye(4)[[0, 1, 3, 2]], [0, 1, 3, 4], 60, 1e-4),
}
FORMS = {"GRAPE on SciPy, batched eigh": by_eigenvectors, "GRAPE on SciPy, expm_frechet": by_frechet}
report({
    name: {form: best(lambda: grape(*gate, exponentials)) for form, exponentials in FORMS.items()}
    for name, gate in GATES.items()
})
