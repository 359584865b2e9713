from common import best, report
from gpe import strang

report({f"gpe {n}²": {"scipy.fft": best(strang(n, 20))} for n in (64, 128, 256, 512, 1024)})
