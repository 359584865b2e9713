"""The HIRES kinetics by LSODA, with a right-hand side that Numba compiles, and by solve_ivp's Radau."""
from common import np, report, tuned
from equations import EQUATIONS, reference
import numba
from scipy import integrate

equation = EQUATIONS["hires"]
field, span = numba.njit(equation.field), [0, equation.end]
compiled, plain = numba.njit(lambda y, t: np.array(field(None, t, y, None))), lambda t, y: equation.field(None, t, y, None)
runs = {
    "LSODA with Numba": lambda tol: integrate.odeint(compiled, equation.start, span, rtol=tol, atol=tol / 100, mxstep=10**6)[-1],
    "solve_ivp": lambda tol: integrate.solve_ivp(plain, span, equation.start, "Radau", span[1:], rtol=tol, atol=tol / 100).y[:, 0],
}
report({"hires": {name: tuned(run, reference("hires"), target=1e-6, loosest=3) for name, run in runs.items()}})
