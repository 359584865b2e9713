from common import checked, np, report
from scipy import fft

H = 0.01


def condensate(points):
    """The first state, the trap and the kinetic phase of a step."""
    x = np.linspace(-10, 10, points, endpoint=False)
    k = 2 * np.pi * fft.fftfreq(points, 20 / points)
    trap = np.add.outer(x**2, x**2) / 2
    return np.exp(-trap) / np.sqrt(np.pi) + 0j, trap, np.exp(-0.5j * H * np.add.outer(k**2, k**2))


def has_right_centre(psi):
    return abs(psi[128, 128] - (0.044898971936 - 0.124251677403j)) < 1e-9


def strang(points, steps):
    """Strang steps with merged half steps and a stored kinetic phase, as a careful user would write them."""
    start, trap, drift = condensate(points)

    def kick(psi, dt):
        psi *= np.exp(-1j * dt * (trap + 100 * (psi.real**2 + psi.imag**2)))
        return psi

    def run():
        psi = kick(start.copy(), H / 2)
        for left in reversed(range(steps)):
            psi = fft.fft2(psi, overwrite_x=True)
            psi *= drift
            psi = kick(fft.ifft2(psi, overwrite_x=True), H if left else H / 2)
        return psi

    return run


if __name__ == "__main__":
    report({"gpe": {"scipy.fft": checked(strang(256, 100), has_right_centre)}})
