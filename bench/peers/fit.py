"""The rates of the Lotka-Volterra equations from noisy values, by least_squares around solve_ivp."""
from common import best, np, report
from scipy import integrate
from scipy.optimize import least_squares

TIMES = np.linspace(0.25, 10, 40)


def model(p, rtol):
    field = lambda t, y: [p[0] * y[0] - p[1] * y[0] * y[1], p[3] * y[0] * y[1] - p[2] * y[1]]
    return integrate.solve_ivp(field, (0, 10), [1, 1], t_eval=TIMES, method="DOP853", rtol=rtol, atol=rtol / 100).y.T.ravel()


data = model([1.5, 1, 3, 1], 1e-13) + 0.1 * np.sin(np.arange(80) ** 2)
run = lambda: least_squares(lambda p: model(p, 1e-8) - data, [1.3, 0.9, 3.3, 1.2]).x
assert np.allclose(run(), [1.48917953, 0.98532978, 3.02675106, 1.01202723], rtol=1e-5)
report({"fit": {"SciPy least_squares": best(run)}})
