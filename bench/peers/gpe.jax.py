"""The Strang steps of gpe.py, compiled by XLA."""
from by_diffrax import jax, jnp
from common import checked, report
from gpe import H, condensate, has_right_centre

start, trap, drift = condensate(256)


def kick(psi, dt):
    return psi * jnp.exp(-1j * dt * (trap + 100 * (psi.real**2 + psi.imag**2)))


@jax.jit
def strang(psi):
    step = lambda _, psi: kick(jnp.fft.ifft2(drift * jnp.fft.fft2(psi)), H)
    return kick(jax.lax.fori_loop(0, 100, step, kick(psi, H / 2)), -H / 2)


report({"gpe": {"JAX": checked(lambda: strang(start).block_until_ready(), has_right_centre)}})
