# The Diffrax on conda-forge does not work with later versions of JAX.
channels: [conda-forge]
dependencies: [python=3.11, diffrax=0.5.1, equinox=0.11.10, jax<0.4.36, jaxlib=*=cpu*]
