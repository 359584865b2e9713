from common import dop853, np, report, scipy_peers


def euler_equations(_, y):
    a, b, c = y
    return [0.5 * b * c, -a * c, 0.5 * a * b]


start = [np.cos(1.1), 0, np.sin(1.1)]
report({"rigid": scipy_peers(euler_equations, start, 100, dop853(euler_equations, start, 100)(3e-14))})
