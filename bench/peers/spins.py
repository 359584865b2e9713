from common import np, report, tuned
from by_scipy import dop853


def ring(count):
    """Each component is one contiguous array, which is the quickest form for NumPy."""
    phase = 2 * np.pi * np.arange(count) / 200
    tilt, turn = 0.8 + 0.4 * np.sin(7 * phase), 20 * phase
    start = np.concatenate([np.sin(tilt) * np.cos(turn), np.sin(tilt) * np.sin(turn), np.cos(tilt)])

    def cross(a, b):
        return np.array([a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]])

    def landau_lifshitz(_, y):
        s = y.reshape(3, count)
        padded = np.concatenate([s[:, -1:], s, s[:, :1]], axis=1)
        field = padded[:, :-2] + padded[:, 2:]
        field[2] += 0.5
        return cross(field + 0.1 * cross(s, field), s).ravel()

    run = dop853(landau_lifshitz, start, 10)
    return {"solve_ivp": tuned(run, run(3e-14))}


report({f"{count} spins": ring(count) for count in (200, 2000)})
