"""What pip calls to build the package (PEP 517). CMake does the building.

It needs only the standard library, so pip has nothing to download. The environment's CMAKE_ARGS
go to CMake.
"""

import base64
import hashlib
import io
import os
import re
import shlex
import shutil
import subprocess
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
SOURCES = ["CMakeLists.txt", "README.md", "pyproject.toml", "bench", "cmake", "docs", "examples",
           "gen", "python", "runtime", "schemes", "src", "support"]
EXTRAS = {"solve": ["numpy"], "all": ["numpy", "mpmath", "xarray"]}


def _version() -> str:
    project = (ROOT / "CMakeLists.txt").read_text("utf-8")
    return str(re.findall(r"project\(splitgen VERSION (\S+)", project)[0])


def _metadata() -> bytes:
    lines = ["Metadata-Version: 2.2", "Name: splitgen", f"Version: {_version()}",
             "Summary: Verified splitting schemes, generated as code", "Requires-Python: >=3.9",
             "Description-Content-Type: text/markdown"]
    for extra, packages in EXTRAS.items():
        lines.append(f"Provides-Extra: {extra}")
        lines += [f'Requires-Dist: {package}; extra == "{extra}"' for package in packages]
    return "\n".join([*lines, "", ""]).encode() + (ROOT / "README.md").read_bytes()


def _build(folder: Path) -> dict[str, bytes]:
    """The package's files. Its libraries and its catalogue stand inside it, as in a prefix."""
    if not shutil.which("cmake") or not shutil.which("pkg-config"):
        raise SystemExit("splitgen needs cmake, pkg-config and the libraries that "
                         "cmake/packages.txt lists; on Debian, `make setup` installs them")
    has_fftw = subprocess.run(["pkg-config", "--exists", "fftw3"]).returncode == 0
    options = {"SPLITGEN_RUNTIME": has_fftw, "SPLITGEN_TESTS": False, "SPLITGEN_INSTALL": False,
               "SPLITGEN_MPI": False, "CMAKE_INSTALL_LIBDIR": "lib",
               "CMAKE_BUILD_RPATH_USE_ORIGIN": True}
    subprocess.run(["cmake", "-S", str(ROOT), "-B", str(folder),
                    *(f"-D{name}={value}" for name, value in options.items()),
                    *shlex.split(os.environ.get("CMAKE_ARGS", ""))], check=True)
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(os.cpu_count() or 1)
    subprocess.run(["cmake", "--build", str(folder), "--parallel", jobs, "--target",
                    "python_package", "catalogue_index"], check=True)

    package = folder / "python/splitgen"
    pattern = Path((package / "_libraries").read_text("utf-8").strip()).name
    files = {path.name: path.read_bytes() for path in package.iterdir() if path.is_file()}
    files["_libraries"] = f"lib/{pattern}\n".encode()
    for wanted in f"lib/{pattern.format('*')}", "share/splitgen/schemes/*.lua", "share/*/*.json":
        files |= {str(path.relative_to(folder)): path.read_bytes() for path in folder.glob(wanted)}
    return {f"splitgen/{name}": contents for name, contents in sorted(files.items())}


def _record(name: str, contents: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(contents).digest()).rstrip(b"=").decode()
    return f'"{name}",sha256={digest},{len(contents)}\n'


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: Any = None) -> str:
    info = Path(metadata_directory, f"splitgen-{_version()}.dist-info")
    info.mkdir()
    (info / "METADATA").write_bytes(_metadata())
    return info.name


def build_wheel(wheel_directory: str, config_settings: Any = None,
                metadata_directory: Any = None) -> str:
    with tempfile.TemporaryDirectory(prefix="splitgen-") as folder:
        files = _build(Path(folder))
    tag = "py3-none-" + re.sub(r"[-.]", "_", sysconfig.get_platform())
    info = f"splitgen-{_version()}.dist-info"
    files[f"{info}/METADATA"] = _metadata()
    files[f"{info}/WHEEL"] = ("Wheel-Version: 1.0\nGenerator: splitgen\n"
                              f"Root-Is-Purelib: false\nTag: {tag}\n").encode()
    listing = "".join(_record(*file) for file in files.items())
    files[f"{info}/RECORD"] = f"{listing}{info}/RECORD,,\n".encode()
    wheel = f"splitgen-{_version()}-{tag}.whl"
    with zipfile.ZipFile(Path(wheel_directory, wheel), "w") as archive:
        for name, contents in files.items():
            entry = zipfile.ZipInfo(name)
            entry.external_attr = 0o100644 << 16
            archive.writestr(entry, contents, zipfile.ZIP_DEFLATED)
    return wheel


def build_sdist(sdist_directory: str, config_settings: Any = None) -> str:
    stem = f"splitgen-{_version()}"
    with tarfile.open(Path(sdist_directory, f"{stem}.tar.gz"), "w:gz") as archive:
        for name in SOURCES:
            archive.add(ROOT / name, f"{stem}/{name}",
                        filter=lambda entry: None if "__pycache__" in entry.name else entry)
        entry = tarfile.TarInfo(f"{stem}/PKG-INFO")
        entry.size = len(_metadata())
        archive.addfile(entry, io.BytesIO(_metadata()))
    return f"{stem}.tar.gz"
