from common import np, report, scipy_peers
from scipy import special

# y = p Ai(-t) + q Bi(-t), with the Wronskian 1/pi.
_, ai_slope, _, bi_slope = special.airy(0)
p, q = np.pi * bi_slope, -np.pi * ai_slope
ai, ai_slope, bi, bi_slope = special.airy(-300)
exact = np.array([p * ai + q * bi, -p * ai_slope - q * bi_slope])

report({"airy": scipy_peers(lambda t, y: [y[1], -t * y[0]], [1.0, 0.0], 300, exact)})
