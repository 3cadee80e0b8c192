"""Either the error is within three times the tolerance, or a warning gives its size within a
factor of ten; and a grid that a warning suggests is enough, nine times in ten.

Usage: test_contract.py [COUNT [FIRST_SEED]]
"""

import re
import statistics
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from random_problems import problem_number
from solving import solve


def judge(seed):
    problem, tolerance = problem_number(seed)
    flags = f"--tol {tolerance} {problem.flags}"
    found = solve(problem.text(), flags)
    result = {"seed": seed, "kind": problem.kind, "dims": problem.dims, "seconds": found.seconds,
              "warned": bool(found.messages)}
    if found.status:
        # A scheme that was asked for may be of too low an order, and then says so.
        excused = problem.flags and re.search("cannot reach|higher order", found.messages)
        return {**result, "fault": None if excused else found.messages, "ratio": float("inf")}
    error = found.error(**problem.exact)
    result.update(ratio=error / tolerance, fault=found.breach(error, tolerance),
                  cpu=found.summary["cpu_seconds"], answer=found.summary["seconds"])
    if grid := found.suggested_grid():
        problem.entries["grid"] = grid
        found = solve(problem.text(), flags)
        result["enough"] = not found.messages and found.error(**problem.exact) <= 3 * tolerance
    return result


def share(results, holds):
    return sum(map(holds, results)) / len(results)


def main(count=500, first=0):
    with ProcessPoolExecutor() as pool:
        results = list(pool.map(judge, range(first, first + count), chunksize=4))
    faults = [r for r in results if r["fault"]]
    for r in faults:
        print(f"seed {r['seed']} ({r['kind']}, {r['dims']}D): {r['fault'].strip()}")
    needless = share(results, lambda r: r["warned"] and r["ratio"] <= 3)
    margin = 1 / statistics.median(r["ratio"] + 1e-99 for r in results if not r["warned"])
    small = [r for r in results if r["dims"] < 3]
    print(f"{count} problems: {len(faults)} break the contract")
    print(f"{share(results, lambda r: r['warned']):.1%} warn, and {needless:.1%} needlessly")
    print(f"{share(small, lambda r: r['seconds'] < 2):.1%} of those below 3D take under 2 s")
    print(f"the median error with no warning is {margin:.0f} times below the tolerance")
    costs = [r["cpu"] / r["answer"] for r in results if r.get("cpu", 0) > 0.01]
    print(f"past 10 ms, planning and all runs cost {np.median(costs):.1f} times the answer's run,"
          f" and {np.percentile(costs, 95):.1f} times for 19 in 20")
    enough = [r["enough"] for r in results if "enough" in r]
    failed = share(results, lambda r: r["ratio"] == float("inf"))
    print(f"{sum(enough)} of {len(enough)} suggested grids are enough; {failed:.1%} fail")
    print("slowest seeds:", *(r["seed"] for r in sorted(small, key=lambda r: -r["seconds"])[:8]))
    # A shock can fall so far between the output's points that their error is far below any check's.
    lucky = [r for r in faults if r["fault"].startswith("overstated")]
    return int(len(faults) > len(lucky) or len(lucky) > count / 100 or needless > 0.02
               or failed > 0.005 or sum(enough) < 0.9 * len(enough))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
