"""The rules of timing, for every peer. Import it before NumPy. A script ends by printing {case: {peer: times}} as JSON."""
import json
import os
import sys
import time

# One thread, and the kernel that OpenBLAS itself picks for this processor.
for variable in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
    os.environ.pop(variable, None)
os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"

import numpy as np

TARGET_ERROR = 1e-8
# Timing goes on for about this many seconds, and for three calls unless they take three times as long.
PATIENCE = 1
SWEEP = "--sweep" in sys.argv


def clocked(run):
    """The seconds of a call, and its result."""
    start = time.perf_counter()
    result = run()
    return time.perf_counter() - start, result


def best(run, patience=PATIENCE):
    """The least time of a call."""
    times, spent = [], 0
    while spent < patience or (len(times) < 3 and spent < 3 * patience):
        times.append(clocked(run)[0])
        spent += times[-1]
    return min(times)


def checked(run, is_right):
    """The times of work that has no tolerance."""
    first, result = clocked(run)
    assert is_right(result), f"a peer gives {result}"
    return {"warm": best(run), "first": first}


def tuned(run, reference, target=TARGET_ERROR, loosest=5):
    """The times of run(tolerance) at the loosest tolerance, in half decades, that meets the target; None if none does.

    With the argument --sweep it gives the error and the time at each of many tolerances instead.
    """
    known, seconds = {}, {}

    def error(power):
        if power not in known:
            seconds[power], result = clocked(lambda: run(10.0**-power))
            known[power] = float(np.linalg.norm(np.asarray(result) - reference) / np.linalg.norm(reference))
        return known[power]

    if SWEEP:
        return [[error(power), best(lambda: run(10.0**-power), 0.1)] for power in range(4, 13)]
    power = start = max(loosest, -np.log10(target))
    while not error(power) <= target:
        if power >= 14:
            return None
        power = min(14, power + max(0.5, np.floor(2 * np.log10(error(power) / target)) / 2))
    while power > loosest and error(power - 0.5) <= target:
        power -= 0.5
    warm = min(seconds[power], best(lambda: run(10.0**-power)))
    # The first call may have been at a tolerance that is too loose.
    return {"warm": warm, "first": max(seconds[start], warm)}


def fastest(settings):
    """Of a peer's times with several settings, the best. Its first answer is that of the first, which compiled."""
    found = [times for times in settings if times]
    if SWEEP:
        return min(found, key=lambda points: points[-1][1])
    return {**found[0], "warm": min(times["warm"] for times in found)} if found else None


def report(cases):
    """Prints the times. A bare number is a warm time."""
    whole = lambda times: {"warm": times} if isinstance(times, float) else times
    print(json.dumps({case: {peer: whole(times) for peer, times in peers.items()} for case, peers in cases.items()}))
