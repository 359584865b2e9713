"""SciPy's DOP853, its best explicit method."""
from common import np, tuned
from equations import EQUATIONS, reference
from scipy import integrate


def dop853(f, y0, end):
    """The final state by solve_ivp, as a function of the tolerance."""
    return lambda tol: integrate.solve_ivp(f, (0, end), y0, method="DOP853", t_eval=[end], rtol=tol, atol=tol / 100).y[:, 0]


def scipy_peers(row):
    """Times solve_ivp on a plain function, and the compiled code behind the older `ode` on one that Numba compiles."""
    import math

    import numba

    equation = EQUATIONS[row]
    field = numba.njit(equation.field, fastmath=True)
    cos = numba.njit(lambda x: math.cos(x))
    f = numba.njit(lambda t, y: np.array(field(cos, t, y, None)))

    def compiled(tol):
        solver = integrate.ode(f).set_integrator("dop853", rtol=tol, atol=tol / 100, nsteps=10**8)
        return solver.set_initial_value(equation.start, 0).integrate(equation.end)

    plain = dop853(lambda t, y: equation.field(math.cos, t, y.tolist(), None), equation.start, equation.end)
    return {"SciPy with Numba": tuned(compiled, reference(row)), "solve_ivp": tuned(plain, reference(row))}
