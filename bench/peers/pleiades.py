from common import report
from by_scipy import scipy_peers

report({"pleiades": scipy_peers("pleiades")})
