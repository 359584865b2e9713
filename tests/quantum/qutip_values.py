"""Prints qutip_values.json, from QuTiP 5. The models are those of open_models.ts."""
import json

import numpy as np
import qutip as qt

TIGHT = dict(rtol=1e-12, atol=1e-14, method="vern9", nsteps=10**7)


def parts(values):
    values = np.asarray(values.full() if isinstance(values, qt.Qobj) else values, complex).round(13)
    return {"re": values.real.tolist(), "im": values.imag.tolist()}


def cavity(levels):
    a, s = qt.tensor(qt.destroy(levels), qt.qeye(2)), qt.tensor(qt.qeye(levels), qt.destroy(2))
    return a, s, 0.5 * a.dag() * a + a.dag() * s + s.dag() * a, [0.8**0.5 * a, 0.3**0.5 * s]


a, s, H0, jumps = cavity(8)
x, n = a + a.dag(), a.dag() * a
H, driven = H0 + 0.6 * x, qt.QobjEvo([H0, [x, lambda t: 0.6 * (1 + 0.5 * np.sin(t))]])
start, rho = qt.basis([8, 2], [1, 1]), qt.steadystate(H, jumps)
moving = [qt.QobjEvo([[a, lambda t: 0.7 * np.cos(t)], [s.dag(), lambda t: 0.4 * np.exp(2j * t)]]), jumps[1]]
late = qt.mesolve(driven, start, [0, 3], moving, options=TIGHT).states[-1]
cycle = qt.mesolve(driven, start, [0, 80 * np.pi], jumps, options=TIGHT).states[-1]
mode, atom = rho.ptrace(0), late.ptrace(1)
pair = qt.Qobj(late.full()[:4, :4], dims=[[2, 2], [2, 2]]).unit()
bell = 0.6 * qt.bell_state("00").proj() + 0.4 * pair
qubit = qt.QobjEvo([qt.jmat(1, "z") ** 2 + 0.3 * qt.jmat(1, "z"), [qt.jmat(1, "x"), lambda t: 1.5 * np.cos(2 * t)]])
channel = qt.propagator(qubit, 2, [0.3 * qt.destroy(3)], options=TIGHT)
gate = (-1j * qt.jmat(1, "y")).expm()
values = {
    "moving": parts(late),
    "steady": parts(rho),
    "cycle": parts(cycle),
    "correlation": parts(qt.correlation_2op_1t(H, rho, [0, 0.5, 2, 5], jumps, x, s, options=TIGHT)),
    "reversed": parts(qt.correlation_2op_1t(H, rho, [0, 0.5, 2], jumps, x, s, reverse=True, options=TIGHT)),
    "spectrum": qt.spectrum(H, np.linspace(-3.9, 4.1, 21), jumps, a.dag(), a, solver="solve").tolist(),
    "atom": parts(atom),
    "entropy": qt.entropy_vn(late),
    "fidelity": qt.fidelity(bell, pair) ** 2,
    "traceDistance": qt.tracedist(late, rho),
    "concurrence": qt.concurrence(bell),
    "wigner": qt.wigner(mode, [-1, 0.3, 1.5], [-0.7, 0.4]).T.tolist(),
    "quasiEnergies": sorted(qt.FloquetBasis(qubit, np.pi, options=TIGHT).e_quasi),
    "gateFidelity": qt.average_gate_fidelity(channel, gate),
}
print(json.dumps(values))
