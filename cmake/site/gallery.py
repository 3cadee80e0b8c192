#!/usr/bin/env python3
"""Usage: gallery.py SPLITSOLVE. Draws each example, and writes docs/gallery.md."""

import re
import subprocess
import sys
from itertools import takewhile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PROBLEMS, PICTURES = ROOT / "examples/problems", ROOT / "docs/figures/gallery"

OPENING = """# Gallery

These are the files of `examples/problems/`. Each picture is from
`splitsolve FILE --tol 1e-3 --plot FILE.png`, and `make gallery` writes this page again.

Those under `spin/` are the 18 presets of Chebfun's `spin`, `spin2` and `spin3`. They keep Chebfun's
grids and times, so some warn that the grid is too coarse, or that they are chaotic.
"""


def section(solver: str, file: Path) -> str:
    name = file.relative_to(PROBLEMS).with_suffix("").as_posix()
    picture = PICTURES / (name.replace("/", "_") + ".png")
    text = file.read_text()
    samples = [f"--samples={count}" for count in re.findall(r"`--samples (\d+)`", text)]
    subprocess.run([solver, str(file), "--tol=1e-3", *samples, "--plot", str(picture)], check=True)
    comment = list(takewhile(lambda line: line.startswith("--"), text.splitlines()))
    body = "\n".join(text.splitlines()[len(comment):])
    words = "\n".join(f"`{line[5:]}`" if line.startswith("--   ") else line[3:] for line in comment)
    return (
        f"## {name}\n\n{words}\n\n[{file.name}](../examples/problems/{name}.lua):\n\n"
        f"```text\n{body}\n```\n\n![The solution of {name}](figures/gallery/{picture.name})\n"
    )


def main(solver: str) -> None:
    PICTURES.mkdir(exist_ok=True)
    files = sorted(PROBLEMS.glob("*.lua")) + sorted(PROBLEMS.glob("spin/*.lua"))
    sections = [section(solver, file) for file in files]
    (ROOT / "docs/gallery.md").write_text("\n".join([OPENING, *sections]))


if __name__ == "__main__":
    main(sys.argv[1])
