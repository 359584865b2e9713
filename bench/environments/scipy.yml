# SciPy, Numba and QuTiP. QuTiP compiles its coefficients if it finds Cython, setuptools, filelock and a C++ compiler.
channels: [conda-forge]
dependencies: [python=3.12, scipy=1.18, numba=0.68, qutip=5.3, cython, setuptools, filelock]
