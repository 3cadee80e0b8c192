"""Examples of other solvers, as their authors set them up, against splitgen at no larger error.
Usage: peers.py dedalus|xmds2|py-pde

Our time is that of a whole call of `solve`, with its check, at the loosest power of ten whose error
is no larger than the peer's. The peer's leaves out its compiling and its setup. An error is the
largest at any output, over the largest value, against a far tighter run of ours.
"""

import importlib
import os
import sys
import time
import warnings
from typing import Any

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
import numpy as np  # noqa: E402
import splitgen  # noqa: E402
from example import Example  # noqa: E402

MODULES = {"dedalus": "by_dedalus", "xmds2": "by_xmds2", "py-pde": "by_py_pde"}


def ours(example: Example, **changes: Any) -> tuple[Any, float]:
    began = time.process_time()
    found = splitgen.solve(**{**example.problem, **changes}, threads=1)
    return example.sample(found), time.process_time() - began


def race(example: Example) -> str:
    exact = ours(example, **example.reference)[0]

    def error_of(values: Any) -> float:
        return float(np.max(np.abs(values - exact)) / np.max(np.abs(exact)))

    theirs, their_seconds = example.peer()
    for digits in range(2, 11):
        found, seconds = ours(example, tol=10.0**-digits)
        if error_of(found) <= error_of(theirs):
            break
    if seconds < 1:
        seconds = min(ours(example, tol=10.0**-digits)[1] for _ in range(3))
    ratio = float(f"{their_seconds / seconds:.2g}")
    verdict = f"{ratio:g}" if error_of(found) <= error_of(theirs) else "Less accurate"
    return (f"| {example.name} | {error_of(theirs):.0e} | {their_seconds:.2g} s | 1e-{digits} | "
            f"{error_of(found):.0e} | {seconds:.2g} s | {verdict} |").replace("e-0", "e-")


def main(peer: str) -> None:
    try:
        examples = importlib.import_module(MODULES[peer]).examples()
    except (ImportError, FileNotFoundError):
        print(f"{peer} is not installed; docs/performance.md says how to get it")
        return
    warnings.simplefilter("ignore", splitgen.SplitgenWarning)
    print(f"\n| Example of {peer} | Its error | Its time | Our `tol` | Our error | Our time "
          "| Ratio |\n|---|--:|--:|--:|--:|--:|--:|")
    for example in examples:
        print(race(example), flush=True)


if __name__ == "__main__":
    main(sys.argv[1])
