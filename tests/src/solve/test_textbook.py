"""The contract, on models that are not manufactured: for the fields, for each diagnostic on its own
scale, and for the time of a stop.

Usage: test_textbook.py [COUNT [FIRST_SEED]]
"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from solving import solve
from textbook_models import TooSensitive, model_number


def field_error(model, found):
    times = np.unique(found["t"])
    exact = model.fields(times, np.unique(found["x"])) if model.dims else model.fields(times)
    return found.error(**{name: values.ravel() for name, values in exact.items()})


def reading_errors(model, found):
    """Each over its scale, with what was said of it."""
    for name, (_, values, terms) in model.diagnostics.items():
        exact = values(found.diagnostics["t"])
        scale = max(np.max(np.abs(exact)), terms)
        yield (name, np.max(np.abs(found.diagnostics[name] - exact)) / scale,
               (found.summary["diagnostics"][name]["error"] or 0) / scale)
    if model.stop_time:
        exact = model.stop_time() or model.entries["times"][-1]
        yield "stop", abs(found.summary["t"] / exact - 1), np.inf


def judge(seed):
    """Gives the kind of model, and a word for the outcome or else the fault."""
    kind, model, tolerance = model_number(seed)
    found = solve(model.text(), f"--tol {tolerance}")
    if found.status:
        return kind, f"failed at {tolerance}: {found.messages}"
    try:
        errors = [field_error(model, found)]
        readings = list(reading_errors(model, found))
    except TooSensitive:
        return kind, "unknown"
    if breach := found.breach(errors[0], tolerance):
        return kind, breach
    for name, error, estimate in readings:
        errors.append(error)
        if error > 3 * tolerance and not found.messages:
            return kind, f"silent miss: {name} is off by {error:.1e} at {tolerance}"
        if error > max(10 * estimate, tolerance):
            return kind, f"{name} is off by {error:.1e} at {tolerance}, but says {estimate:.1e}"
    return kind, ("met" if not found.messages else "needless" if max(errors) <= 3 * tolerance
                  else "warned")


def main(count=300, first=0):
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(judge, range(first, first + count), chunksize=4))
    tally = Counter(outcome if " " not in outcome else "broken" for _, outcome in results)
    for seed, (kind, outcome) in enumerate(results, first):
        if outcome != "met":
            print(f"seed {seed} ({kind}): {outcome.strip()}")
    print(f"{count} models: {tally['broken']} break the contract, {tally['warned']} warn truly and"
          f" {tally['needless']} needlessly, and SciPy cannot judge {tally['unknown']}")
    return int(tally["broken"] > 0 or tally["met"] < 0.95 * count)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
