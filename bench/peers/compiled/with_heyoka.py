"""heyoka's Taylor method, compiled by LLVM for this processor, with a batch in its widest vectors for a map."""
import sys

from equations import EQUATIONS, excited, np, report
import heyoka

row = sys.argv[1]
equation = EQUATIONS[row]
LANES = 8


def build(tolerance):
    unknowns = heyoka.make_vars(*(f"y{k}" for k in range(len(equation.start))))
    system = list(zip(unknowns, equation.field(heyoka.cos, heyoka.time, unknowns, heyoka.par)))
    start = np.array(equation.start, dtype=float)
    settings = {"tol": tolerance, "fast_math": True}

    if equation.points is None:
        single = heyoka.taylor_adaptive(system, start, **settings)

        def solve():
            single.time, single.state[:] = 0.0, start
            single.propagate_until(equation.end)
            return single.state

        return solve

    starts = np.repeat(start[:, None], LANES, axis=1)
    batch = heyoka.taylor_adaptive_batch(system, starts, force_avx512=True, **settings)

    def solve_batch(points):
        batch.set_time(0.0)
        batch.state[:], batch.pars[:] = starts, points.T
        batch.propagate_until(equation.end)
        return excited(batch.state)

    return lambda: np.concatenate([solve_batch(points) for points in equation.points.reshape(-1, LANES, 2)])


report(row, "heyoka", build)
