"""heyoka's own model of the outer planets, at the loosest tolerance that keeps the energy within 1e-9."""
import json
from pathlib import Path

from common import clocked, np, report
import heyoka

data = json.loads((Path(__file__).parents[1] / "accuracy" / "outer_planets.json").read_text())
masses, gravity = np.array([data["sun"], *data["masses"]]), data["gravity"]
q, v = (np.array([[0, 0, 0], *data[name]]) for name in ("positions", "velocities"))
start = np.hstack([q, v - masses @ v / masses.sum()]).ravel()
system = heyoka.model.nbody(6, masses=masses, Gconst=gravity)


def energy(states):
    bodies = states.reshape(-1, 6, 6)
    apart = lambda i, j: np.linalg.norm(bodies[:, i, :3] - bodies[:, j, :3], axis=1)
    potential = sum(gravity * masses[i] * masses[j] / apart(i, j) for i in range(6) for j in range(i))
    return (bodies[:, :, 3:] ** 2).sum(axis=2) @ masses / 2 - potential


for power in range(10, 17):
    solver = heyoka.taylor_adaptive(system, start, tol=10.0**-power, fast_math=True)
    time, states = clocked(lambda: solver.propagate_grid(np.linspace(0, 3.6525e6, 1001))[-1])
    energies = energy(states)
    error = np.abs(energies / energies[0] - 1).max()
    if error < 1e-9:
        break
report({"planets": {"heyoka": time if error < 1e-9 else None}})
