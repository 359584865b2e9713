"""Diffrax, compiled by XLA in double precision, and vectorised over the points of a map."""
import os

from common import report, tuned
from equations import EQUATIONS, SAMPLING, excited, reference

# XLA has no setting that holds it to one thread, and its other runtime is far slower on small loops.
os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[-1:])
os.environ["XLA_FLAGS"] = "--xla_cpu_use_thunk_runtime=false"
import jax

jax.config.update("jax_enable_x64", True)
import diffrax
import jax.numpy as jnp


def time_row(row, method=diffrax.Dopri8(), **accuracy):
    equation = EQUATIONS[row]

    def final(tolerance, parameters):
        term = diffrax.ODETerm(lambda t, y, p: jnp.stack(equation.field(jnp.cos, t, y, p)))
        controller = diffrax.PIDController(rtol=tolerance, atol=tolerance / 100)
        start = jnp.array(equation.start, dtype=float)
        return diffrax.diffeqsolve(
            term, method, 0.0, equation.end, None, start, parameters, stepsize_controller=controller, max_steps=10**6
        ).ys[-1]

    @jax.jit
    def solve(tolerance):
        if equation.points is None:
            return final(tolerance, None)
        return jax.vmap(lambda parameters: excited(final(tolerance, parameters)))(equation.points)[::SAMPLING]

    run = lambda tolerance: solve(float(tolerance)).block_until_ready()
    report({row: {"Diffrax": tuned(run, reference(row), **accuracy)}})
