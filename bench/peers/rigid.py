from common import report
from by_scipy import scipy_peers

report({"rigid": scipy_peers("rigid")})
