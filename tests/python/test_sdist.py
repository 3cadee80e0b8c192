"""The source distribution."""

import email
import runpy
import tarfile
import tempfile
import unittest
from pathlib import Path


class Sdist(unittest.TestCase):
    def test_its_metadata_is_version_2_2_or_later(self) -> None:
        backend = runpy.run_path(str(Path(__file__).parents[2] / "python/build_backend.py"))
        with tempfile.TemporaryDirectory() as folder:
            name = backend["build_sdist"](folder)
            with tarfile.open(Path(folder, name)) as archive:
                file = archive.extractfile(name.replace(".tar.gz", "/PKG-INFO"))
                assert file
                metadata = email.message_from_bytes(file.read())
        self.assertGreaterEqual([int(n) for n in metadata["Metadata-Version"].split(".")], [2, 2])
        self.assertEqual(f"{metadata['Name']}-{metadata['Version']}.tar.gz", name)
