from common import report
from by_scipy import scipy_peers

report({"airy": scipy_peers("airy")})
