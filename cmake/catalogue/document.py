#!/usr/bin/env python3
"""Usage: document.py SPLITGEN. Prints docs/catalogue.md from `splitgen list`.

Schemes are ranked by their rounded scores and then by name, so that the page
does not depend on a machine's last bits.
"""

import json
import math
import re
import subprocess
import sys
from itertools import groupby
from pathlib import Path
from typing import Any, Iterable, NamedTuple

Scheme = dict[str, Any]

FOLDER = Path(__file__).resolve().parent
ORDERS = (2, 4, 6, 8, 10)
NYSTROM = "--assume [B,[B,[B,A]]]"


class Problem(NamedTuple):
    """A kind of problem, and the flags of `list` that say what it allows."""

    description: str
    flags: str
    key: str = "score"


PROBLEMS = (
    Problem(
        "Any two reversible flows",
        "--operators 2 --real --without assume,gradient,processed,sum",
    ),
    Problem(
        "The same, for eigenvalues or a long run with rare output",
        "--operators 2 --real --without assume,gradient,sum",
        "eigenvalue_score",
    ),
    Problem(
        "Drift A and kick B: Newton's or Schrödinger's equation",
        f"--operators 2 --real {NYSTROM} --without gradient,processed,sum",
    ),
    Problem(
        "The same, where the force gradient is at hand",
        f"--operators 2 --real {NYSTROM} --without processed,sum",
    ),
    Problem(
        "The same, with the gradient and rare output",
        f"--operators 2 --real {NYSTROM} --without sum",
        "eigenvalue_score",
    ),
    Problem(
        "Diffusion, in real arithmetic",
        "--operators 2 --real --forward --without assume,gradient",
    ),
    Problem(
        "Diffusion, where both flows can take complex steps",
        "--operators 2 --forward --without assume,gradient,sum",
    ),
    Problem(
        "Diffusion, where only B can",
        "--operators 2 --a positive --b forward --without assume,gradient,sum",
    ),
    Problem("Three operators, in real arithmetic", "--operators 3 --real"),
    Problem(
        "`u' = A(t) u`, by the error norm of a Magnus scheme",
        "--operators 1 --real",
        "error_norm",
    ),
)


def listed(flags: str = "") -> list[Scheme]:
    command = [sys.argv[1], "list", "--json", *flags.split()]
    done = subprocess.run(command, check=True, stdout=subprocess.PIPE)
    return [json.loads(line) for line in done.stdout.splitlines()]


def figure(value: float | None) -> str:
    if value is None:
        return ""
    # Rounding twice keeps an exact 0.3125 from falling either way.
    return f"{float(f'{value:.6g}'):#.3g}".rstrip(".")


def rank(scheme: Scheme, key: str = "score") -> tuple[float, str]:
    return float(figure(scheme[key]) or math.inf), scheme["name"]


def link(scheme: Scheme) -> str:
    return "[`{0}`](../schemes/{0}.lua)".format(scheme["name"])


def source(scheme: Scheme) -> str:
    path = FOLDER.parents[1] / "schemes" / f"{scheme['name']}.lua"
    text = path.read_text(encoding="utf-8")
    if same := re.search(r'^return use "(.*)"', text, re.MULTILINE):
        return f"Another name for `{same[1]}`"
    found = re.search(r'\bsource = "(.*?)"', text)
    return re.sub(r"[][|<>*_`\\]", r"\\\g<0>", found[1]) if found else ""


def effective_order(scheme: Scheme) -> str:
    orders = scheme["effective_order"]
    return f"({','.join(map(str, orders))})" if len(orders) > 1 else ""


def notes(scheme: Scheme) -> str:
    flags = ("forward", "complex", "sum", "gradient", "processed", "embedded")
    words = [flag for flag in flags if scheme[flag]]
    if scheme["assume"]:
        words.append("assumes")
    if scheme["operators"] == 1:
        words.append("Magnus")
    if scheme["operators"] > 2:
        words.append(f"{scheme['operators']} operators")
    if (scheme["hessian_free_order"] or math.inf) < scheme["order"]:
        words.append(f"order {scheme['hessian_free_order']} if Hessian-free")
    if scheme["projected_order"] > scheme["order"]:
        words.append(f"order {scheme['projected_order']} projected")
    if (scheme["eigenvalue_order"] or 0) > scheme["order"]:
        words.append(f"eigenvalues of order {scheme['eigenvalue_order']}")
    return ", ".join(words)


def table(header: str, rows: Iterable[Iterable[object]]) -> str:
    """A heading that ends in a colon is of numbers, which align right."""
    titles = header.split("|")
    lines = [
        [title.rstrip(":") for title in titles],
        ["--:" if title.endswith(":") else "---" for title in titles],
        *rows,
    ]
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in lines)


def best_of_each_order(problem: Problem) -> list[str]:
    by_eigenvalues = problem.key == "eigenvalue_score"
    order_key = "eigenvalue_order" if by_eigenvalues else "order"
    schemes = [s for s in listed(problem.flags) if s[problem.key] is not None]
    schemes.sort(key=lambda s: rank(s, problem.key))
    cells = [problem.description]
    for order in ORDERS:
        best = next((s for s in schemes if s[order_key] == order), None)
        cell = f"{link(best)} {figure(best[problem.key])}" if best else ""
        cells.append(cell)
    return cells


def dominates(a: Scheme, b: Scheme) -> bool:
    """Whether a asks and costs no more than b, and has no lower order."""
    if any(a[need] > b[need] for need in ("cost", "gradient", "processed")):
        return False
    first, second = a["effective_order"], b["effective_order"]
    length = max(len(first), len(second))
    # The last entry holds for all higher powers of epsilon.
    first, second = ((x + x[-1:] * length)[:length] for x in (first, second))
    if (first, a["cost"]) == (second, b["cost"]):
        return rank(a) < rank(b)
    return all(p >= q for p, q in zip(first, second))


def best_for_perturbations() -> str:
    schemes = listed("--operators 2 --real --without assume,sum")
    best = [
        b
        for b in schemes
        if effective_order(b) and not any(dominates(a, b) for a in schemes)
    ]
    best.sort(key=lambda s: (s["cost"], s["effective_order"], s["name"]))
    rows = (
        (link(s), effective_order(s), f"{s['cost']:g}", notes(s)) for s in best
    )
    return table("Scheme|Effective order|Cost:|Notes", rows)


def all_by_order(schemes: list[Scheme]) -> str:
    header = (
        "Scheme|Effective order|Cost:|Digits:|Score:|Eigenvalue score:|Notes|"
        "Source"
    )
    sections = []
    schemes.sort(key=lambda s: (s["order"], rank(s)))
    for order, group in groupby(schemes, lambda s: int(s["order"])):
        rows = (
            (
                link(s),
                effective_order(s),
                f"{s['cost']:.3g}",
                s["digits"],
                figure(s["score"]),
                figure(s["eigenvalue_score"]),
                notes(s),
                source(s),
            )
            for s in group
        )
        sections.append(f"### Order {order}\n\n{table(header, rows)}")
    return "\n\n".join(sections)


def command_of(problem: Problem) -> str:
    flags = re.sub(r"\[\S*", r"'\g<0>'", problem.flags)
    return f"`{flags} --sort {problem.key}`"


def main() -> None:
    schemes = listed()
    orders = "|".join(f"Order {order}" for order in ORDERS)
    commands = ((p.description, command_of(p)) for p in PROBLEMS)
    page = (FOLDER / "catalogue.md.in").read_text(encoding="utf-8")
    page = page.format(
        count=len(schemes),
        best=table(f"Problem|{orders}", map(best_of_each_order, PROBLEMS)),
        perturbed=best_for_perturbations(),
        commands=table("Problem|Flags of `splitgen list`", commands),
        schemes=all_by_order(schemes),
    )
    sys.stdout.buffer.write(page.encode())


if __name__ == "__main__":
    main()
