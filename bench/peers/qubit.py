import math

from common import driven_peers, np, report

report({"qubit": driven_peers(np.diag([10.0, -10.0]), np.array([[0.0, 1.0], [1.0, 0.0]]), math.cos, 200)})
