"""Every writer on a disk that really fills: a small tmpfs, in a mount namespace of our own."""
import os
import subprocess
import sys
import unittest
from pathlib import Path

from support import BUILD, InScratch, solver

PAGE = 4096
WAVE = """return problem {domain = {{0, 1}, {0, 1}}, grid = 48, times = {0.1, 0.2},
  A = linear {ux = 1}, B = linear {laplacian = 0.01},
  initial = function(x, y) return 2 + math.sin(2 * math.pi * (x + y)) end}"""


class FullDisk(InScratch):
    def setUp(self) -> None:
        super().setUp()
        Path("wave.lua").write_text(WAVE)
        os.mkdir("disk")
        self.run_ok("mount", "-t", "tmpfs", "-o", "size=2m", "tmpfs", "disk")
        self.addCleanup(self.run_ok, "umount", "disk")

    def leave_room(self, pages: int) -> None:
        Path("disk/filler").unlink(missing_ok=True)
        Path("disk/filler").write_bytes(bytes((os.statvfs("disk").f_bavail - pages) * PAGE))

    def check(self, name: str, *command: str, shares: tuple[float, ...] = (0, 0.5, 0.99)) -> None:
        """Writes disk/NAME once, and then again with room for only some share of it."""
        path = Path("disk", name)
        Path("disk/filler").unlink(missing_ok=True)
        self.run_ok(*command, str(path))
        earlier, before = path.read_bytes(), {*os.listdir("disk"), "filler"}
        for share in shares:
            self.leave_room(int(share * path.stat().st_blocks * 512 / PAGE))
            self.run_failing(1, f"cannot write {path}: No space left on device", *command, str(path), timeout=120)
            self.assertEqual(path.read_bytes(), earlier)
            self.assertEqual(set(os.listdir("disk")), before)

    def test_outputs_and_checkpoints(self) -> None:
        for ranks, shares in (0, (0, 0.5, 0.99)), (4, (0.6,)):
            command = [*solver(ranks), "wave.lua", "--steps=2"]
            for kind in "csv", "h5", "nc":
                self.check(f"u.{kind}", *command, "--output", shares=shares)
            # Ranks may be slow enough to save early, which must not fit either.
            self.check("u.save", *command, "--checkpoint", shares=(0.1,) if ranks else shares)

    def test_pictures_and_generated_code(self) -> None:
        self.check("u.png", *solver(), "wave.lua", "--steps=2", "--plot", shares=(0.5,))
        self.check("sg_ml62.h", str(BUILD / "bin/splitgen"), "emit", "ml62", "-o")

    def test_a_full_temporary_folder(self) -> None:
        command = [*solver(), "wave.lua", "--steps=2", "--plot=u.svg"]
        Path("u.svg").write_text("earlier")
        for pages in 0, 18:
            self.leave_room(pages)
            self.run_failing(1, "No space left", *command, env={**os.environ, "TMPDIR": "disk"})
        self.assertEqual(Path("u.svg").read_text(), "earlier")


if "IN_NAMESPACE" in os.environ:
    unittest.main()
UNSHARE = ["unshare", "--map-root-user", "--mount"]
if subprocess.run(["env", *UNSHARE, "true"]).returncode:
    sys.exit(77)
os.execvpe("unshare", [*UNSHARE, sys.executable, "-B", __file__], {**os.environ, "IN_NAMESPACE": "1"})
