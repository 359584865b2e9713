from common import best, np, report
from scipy import fft


def strang(points, steps, h=0.01):
    """Strang steps with merged half steps and a stored kinetic phase, as a careful user would write them."""
    x = np.linspace(-10, 10, points, endpoint=False)
    k = 2 * np.pi * fft.fftfreq(points, 20 / points)
    square = np.add.outer(x**2, x**2)
    trap, drift = square / 2, np.exp(-0.5j * h * np.add.outer(k**2, k**2))

    def kick(psi, dt):
        psi *= np.exp(-1j * dt * (trap + 100 * (psi.real**2 + psi.imag**2)))
        return psi

    def run():
        psi = kick(np.exp(-trap) / np.sqrt(np.pi) + 0j, h / 2)
        for left in reversed(range(steps)):
            psi = fft.fft2(psi, overwrite_x=True)
            psi *= drift
            psi = kick(fft.ifft2(psi, overwrite_x=True), h if left else h / 2)
        return psi

    return run


if __name__ == "__main__":
    report({"gpe": {"scipy.fft": best(strang(256, 100))}})
