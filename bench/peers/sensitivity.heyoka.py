"""The derivatives of the Lotka-Volterra equations by their rates, by heyoka's variational equations."""
import functools

from by_heyoka import heyoka, restarting
from common import report, tuned
from equations import reference


@functools.cache
def build(tolerance):
    (x, y), p = heyoka.make_vars("x", "y"), heyoka.par
    system = heyoka.var_ode_sys([(x, p[0] * x - p[1] * x * y), (y, p[3] * x * y - p[2] * y)], heyoka.var_args.params)
    return restarting(heyoka.taylor_adaptive(system, [1.0, 1.0], pars=[1.5, 1.0, 3.0, 1.0], tol=tolerance, fast_math=True), 10.0)


report({"sensitivity": {"heyoka": tuned(lambda tolerance: build(tolerance)()[2:], reference("sensitivity"))}})
