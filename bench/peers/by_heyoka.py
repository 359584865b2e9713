"""heyoka's Taylor method, compiled by LLVM for this processor, with a batch in its widest vectors for a map."""
import functools

from common import np, report, tuned
from equations import EQUATIONS, SAMPLING, excited, reference
import heyoka

LANES = 8


def restarting(solver, end):
    """The function that solves from the solver's present state again."""
    start = solver.state.copy()

    def solve():
        solver.time, solver.state[:] = 0.0, start
        solver.propagate_until(end)
        return solver.state

    return solve


def build(equation, tolerance):
    unknowns = heyoka.make_vars(*(f"y{k}" for k in range(len(equation.start))))
    system = list(zip(unknowns, equation.field(heyoka.cos, heyoka.time, unknowns, heyoka.par)))
    start = np.array(equation.start, dtype=float)
    settings = {"tol": tolerance, "fast_math": True}
    if equation.points is None:
        return restarting(heyoka.taylor_adaptive(system, start, **settings), equation.end)

    starts = np.repeat(start[:, None], LANES, axis=1)
    batch = heyoka.taylor_adaptive_batch(system, starts, force_avx512=True, **settings)

    def solve_batch(points):
        batch.set_time(0.0)
        batch.state[:], batch.pars[:] = starts, points.T
        batch.propagate_until(equation.end)
        return excited(batch.state)

    return lambda: np.concatenate([solve_batch(points) for points in equation.points.reshape(-1, LANES, 2)])[::SAMPLING]


def time_row(row):
    solver = functools.cache(lambda tolerance: build(EQUATIONS[row], tolerance))
    report({row: {"heyoka": tuned(lambda tolerance: solver(tolerance)(), reference(row))}})
