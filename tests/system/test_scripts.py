"""Where the scripts get their libraries. scripts/test-without-root tries the real conda-forge."""
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from program import PROGRAM, ROOT, summary

BUILD = Path(PROGRAM).parent

# It leaves a cache whether it fails or not, as CMake does.
CMAKE = """
echo "cmake ${CXX:-system}" >>calls
cache=build/CMakeCache.txt
mkdir -p build && touch $cache
[[ $CXX || -e libraries ]] || { echo "no PETSc" && exit 1; }
[[ -e no-python ]] || printf '%s:PATH=/there\\n' THALWEG_REPORT_PYTHON pybind11_DIR >$cache
"""
CONDA = 'echo "${0##*/} $1 $2" >>calls; [[ ! -e offline ]] && mkdir -p build/environment/bin'
APT = 'echo "apt-get $1" >>calls; touch libraries'


def mock(name, text):
    Path("bin", name).write_text(f"#!{shutil.which('bash')}\n{text}\n")
    Path("bin", name).chmod(0o755)


@pytest.fixture
def set_up():
    """In a checkout on a machine that has nothing but the tools that a test adds."""
    shutil.copytree(ROOT / "scripts", "scripts")
    shutil.copy(ROOT / "environment.yml", ".")
    Path("bin").mkdir()
    for tool in "bash chmod cp dirname env find mkdir rm sed touch true".split():
        Path("bin", tool).symlink_to(shutil.which(tool))
    mock("cmake", CMAKE)

    def run(status=0):
        Path("calls").write_text("")
        ran = subprocess.run(["bash", "-euc", "source scripts/setup.sh; set_up product"],
                             env={"PATH": str(Path("bin").resolve())}, stdin=subprocess.DEVNULL,
                             capture_output=True, text=True)
        assert ran.returncode == status, ran.stdout + ran.stderr
        return Path("calls").read_text().replace(f"{Path.cwd()}/", "").splitlines(), ran.stderr

    return run


def allow_apt():
    mock("apt-get", APT)
    mock("sudo", 'shift; exec "$@"')


def test_the_libraries_that_are_there_come_first(set_up):
    Path("libraries").touch()
    allow_apt()
    mock("micromamba", CONDA)
    assert set_up() == (["cmake system"], "")


def test_modules_serve_without_python_and_that_is_said(set_up):
    Path("libraries").touch()
    Path("no-python").touch()
    mock("micromamba", CONDA)
    calls, said = set_up()
    assert calls == ["cmake system"] and "For reports: a python3 with" in said


def test_apt_comes_second(set_up):
    allow_apt()
    mock("micromamba", CONDA)
    assert set_up()[0] == ["cmake system", "apt-get update", "apt-get install", "cmake system"]


@pytest.mark.parametrize("tool", ["micromamba", "mamba", "conda"])
def test_an_environment_is_made_once_and_follows_its_file(set_up, tool):
    mock(tool, CONDA)
    made = [f"{tool} env create", "cmake build/environment/bin/g++"]
    Path("offline").touch()
    assert set_up(status=1)[0] == ["cmake system", made[0]]
    Path("offline").unlink()
    assert set_up()[0] == ["cmake system", *made]
    assert set_up()[0] == made[1:]
    with open("environment.yml", "a") as file:
        file.write("  - gdb\n")
    assert set_up()[0] == made


def test_with_nothing_they_say_what_to_get_and_leave_no_cache(set_up):
    said = set_up(status=1)[1]
    assert all(words in said for words in ("no PETSc", "modules", "micromamba", "apt"))
    assert not Path("build/CMakeCache.txt").exists()


@pytest.mark.parametrize("macros", [["COMPLEX", "REAL_DOUBLE"], ["REAL_SINGLE"]])
def test_a_petsc_with_other_numbers_gets_a_plain_message(macros):
    Path("petscconf.h").write_text("".join(f"#define PETSC_USE_{name} 1\n" for name in macros))
    Path("CMakeLists.txt").write_text(
        "cmake_minimum_required(VERSION 3.25)\nproject(trial CXX)\nset(CMAKE_CXX_STANDARD 20)\n"
        f'set(PETSC_INCLUDE_DIRS "{Path.cwd()}")\ninclude("{ROOT}/src/fitness.cmake")\n')
    ran = subprocess.run(["cmake", "-B", "build"], capture_output=True, text=True)
    assert ran.returncode == 1 and "needs a PETSc with real numbers" in ran.stderr
    Path("petscconf.h").write_text("#define PETSC_USE_REAL_DOUBLE 1\n")
    subprocess.run(["cmake", "-B", "build"], check=True)


def test_the_first_command_runs_a_study():
    """With the build that is there: the mocks keep it from installing and compiling."""
    Path("bin").mkdir()
    mock("dpkg-query", "printf installed")
    mock("cmake", "")
    Path("build").mkdir()
    for name in "thalweg", "CMakeCache.txt":
        Path("build", name).symlink_to(BUILD / name)
    said = subprocess.run(
        [ROOT / "scripts" / "run"], check=True, timeout=600, stdout=subprocess.PIPE, text=True,
        env={**os.environ, "PATH": f"{Path.cwd()}/bin:{os.environ['PATH']}",
             "THALWEG_BUILD": "build"}).stdout
    assert {row["status"] for row in summary("results/ensemble")} == {"converged"}
    assert Path("results/ensemble/checkpoint/done-rank1").exists()
    assert f"export PATH={Path.cwd()}/build:$PATH" in said
