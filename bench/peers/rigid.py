from common import dop853, np, report, tuned


def euler_equations(_, y):
    a, b, c = y
    return [0.5 * b * c, -a * c, 0.5 * a * b]


run = dop853(euler_equations, [np.cos(1.1), 0, np.sin(1.1)], 100)
report({"rigid": {"SciPy DOP853": tuned(run, run(3e-14))}})
