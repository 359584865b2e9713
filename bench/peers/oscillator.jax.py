"""The kick and the rotation of oscillator.py on all paths at once, compiled by XLA."""
from by_diffrax import jax, jnp
from common import checked, report

PATHS, STEPS = 10_000, 1024
H = 1 / STEPS


@jax.jit
def mean_position(key):
    def step(state, k):
        (x, v), w = state, jnp.sqrt(1 + 0.1 * jnp.cos(H * (k + 0.5)))
        v = v + H * jnp.sin(x) + 0.5 * H**0.5 * jax.random.normal(jax.random.fold_in(key, k), (PATHS,))
        cos, sin = jnp.cos(H * w), jnp.sin(H * w)
        return (cos * x + sin / w * v, cos * v - sin * w * x), None

    (x, _), _ = jax.lax.scan(step, (jnp.zeros(PATHS), jnp.ones(PATHS)), jnp.arange(STEPS))
    return x.mean()


report({"oscillator": {"JAX": checked(lambda: float(mean_position(jax.random.key(1))), lambda mean: abs(mean - 0.9775) < 0.012)}})
