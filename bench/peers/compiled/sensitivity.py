"""The derivatives of the Lotka-Volterra equations by their rates, by heyoka's variational equations."""
import json

from equations import TARGET_ERROR, np, seconds
import heyoka


def build(tolerance):
    (x, y), p = heyoka.make_vars("x", "y"), heyoka.par
    system = heyoka.var_ode_sys([(x, p[0] * x - p[1] * x * y), (y, p[3] * x * y - p[2] * y)], heyoka.var_args.params)
    solver = heyoka.taylor_adaptive(system, [1.0, 1.0], pars=[1.5, 1.0, 3.0, 1.0], tol=tolerance, fast_math=True)
    start = solver.state.copy()

    def solve():
        solver.time, solver.state[:] = 0.0, start
        solver.propagate_until(10.0)
        return solver.state[2:]

    return solve


first = seconds(lambda: build(TARGET_ERROR)())
wanted = build(1e-16)().copy()
runs = (build(10.0**-power) for power in np.arange(5, 14.1, 0.5))
run = next(run for run in runs if np.linalg.norm(run() - wanted) <= TARGET_ERROR * np.linalg.norm(wanted))
least = min(seconds(run) for _ in range(10000))
print(json.dumps({"sensitivity": {"heyoka": least}, "sensitivity, first call": {"heyoka": first}}))
