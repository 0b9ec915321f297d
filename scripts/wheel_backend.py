"""Builds the wheel for pip: CMake's installation, in a zip file. It needs no Python package."""
from __future__ import annotations

import base64
import hashlib
import os
import re
import subprocess
import sys
import sysconfig
import tempfile
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
NEEDS = ["numpy", "h5py", "xarray", "matplotlib"]


def install(prefix: Path, build: Path) -> None:
    """THALWEG_BUILD names a build folder to go on from."""
    for words in [
            ["-S", ROOT, "-B", build, f"-DPython_EXECUTABLE={sys.executable}",
             "-DCMAKE_REQUIRE_FIND_PACKAGE_pybind11=ON",
             *([] if (build / "CMakeCache.txt").exists()
               else ["-DCMAKE_UNITY_BUILD=ON", "-DBUILD_TESTING=OFF"])],
            ["--build", build, "--target", "product",
             "--parallel", min(os.cpu_count() or 1, 8)],
            ["--install", build, "--prefix", prefix, "--strip"]]:
        subprocess.run(["cmake", *map(str, words)], check=True)


def lacks(module: str) -> bool:
    """Debian's h5py goes by another name, so pip would not see that it is there."""
    # -E leaves the environment in which pip isolates the build.
    return subprocess.run([sys.executable, "-E", "-c", f"import {module}"],
                          capture_output=True).returncode != 0


def place_in_wheel(path: Path, name: str) -> str:
    if path.parts[0] == "lib":
        return str(Path(*path.parts[path.parts.index("thalweg"):]))
    return f"{name}.data/" + (f"scripts/{path.name}" if path.parts[0] == "bin" else f"data/{path}")


def build_wheel(wheel_directory: str, config_settings: object = None,
                metadata_directory: object = None) -> str:
    version, summary = re.findall(r'project\(thalweg VERSION (\S+).*?DESCRIPTION "(.*?)"',
                                  (ROOT / "CMakeLists.txt").read_text(), re.S)[0]
    python = "cp{}{}".format(*sys.version_info)
    tag = f"{python}-{python}-{re.sub('[-.]', '_', sysconfig.get_platform())}"
    name = f"thalweg-{version}"
    with tempfile.TemporaryDirectory() as scratch:
        prefix = Path(scratch, "prefix")
        install(prefix, Path(os.environ.get("THALWEG_BUILD") or Path(scratch, "build")))
        files = {place_in_wheel(path.relative_to(prefix), name): path.read_bytes()
                 for path in sorted(prefix.rglob("*")) if path.is_file()}
    files[f"{name}.dist-info/METADATA"] = "\n".join([
        "Metadata-Version: 2.1", "Name: thalweg", f"Version: {version}", f"Summary: {summary}",
        "Requires-Python: >=3.9",
        *(f"Requires-Dist: {need}" for need in NEEDS if lacks(need)), ""]).encode()
    files[f"{name}.dist-info/WHEEL"] = (
        f"Wheel-Version: 1.0\nGenerator: thalweg\nRoot-Is-Purelib: false\nTag: {tag}\n").encode()
    record = f"{name}.dist-info/RECORD"
    files[record] = "".join([*(
        f"{path},sha256={digest(data)},{len(data)}\n" for path, data in files.items()),
        f"{record},,\n"]).encode()
    with zipfile.ZipFile(Path(wheel_directory, f"{name}-{tag}.whl"), "w") as wheel:
        for path, data in files.items():
            entry = zipfile.ZipInfo(path)
            is_program = ".data/scripts/" in path or data.startswith(b"#!")
            entry.external_attr = (0o100755 if is_program else 0o100644) << 16
            wheel.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return f"{name}-{tag}.whl"


def digest(data: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=").decode()
