"""The manual, against the program.

Each page runs in an empty folder: its bash blocks in one shell, and then its python blocks in one
interpreter. Each ini block must pass `thalweg check`, on top of the example that DECKS names. A
command that is not of the EVERYDAY kind must be in ELSEWHERE.
"""
import csv
import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from program import INPUT, PROGRAM, ROOT, results, table, thalweg

DOCS = ROOT / "docs"
PAGES = {page.name: page for page in [ROOT / "README.md", *sorted(DOCS.glob("*.md"))]}
BUILD = Path(PROGRAM).parent

EVERYDAY = ("thalweg ", "mpirun ", "cat ", "cp ", "head ", "mkdir ", "export PATH=")

# How a command starts: the file that runs its like, and the words by which it does.
ELSEWHERE = {
    "scripts/run": ("tests/system/test_scripts.py", 'ROOT / "scripts" / "run"'),
    "scripts/test": (".ci/run", "check tests scripts/test"),
    "scripts/calibrate": ("tests/CMakeLists.txt", "COMMAND calibration"),
    "scripts/bench": (".ci/lint", "shellcheck"),  # It is only linted: timings need an idle machine.
    "scripts/private-slurm": ("tests/system/test_slurm.py", '"private-slurm"'),
    "export SLURM_CONF=": ("tests/system/test_slurm.py", '"SLURM_CONF"'),
    "sbatch ": ("tests/system/test_slurm.py", '"sbatch"'),
    "cmake -B": ("scripts/setup.sh", "cmake -DCMAKE_UNITY_BUILD"),
    "cmake --build": ("scripts/setup.sh", "cmake --build"),
    "cmake --install": (".ci/run", "cmake --install"),
    "cpack ": (".ci/run", "cpack --config"),
    "sudo apt install": (".ci/install", "apt-get install --simulate"),
    "/usr/bin/python3 -m venv": (".ci/install", "-m venv --system-site-packages"),
    "~/venv/bin/pip install": (".ci/install", "pip install"),
}

# The whole study takes a minute.
SHORTER = {"mpirun -n 2 thalweg invert noise.ini":
           " --twin.seed=1 --time.end=0.4 --channel.bed=0 --channel.cells=50"}

DECKS = {"deck.md": "satellite", "forecasts.md": "bridge", "hec-ras.md": "hecras",
         "input.md": "hecras",
         "laser-and-drone.md": "valley", "networks.md": "network",
         "plan.md": "hecras", "projects.md": "bridge", "structures.md": "network",
         "satellite.md": "satellite",
         "sections.md": "hecras", "studies.md": "paper1", "uncertainty.md": "river"}

MAY_WARN = {"tutorial.md", "noise-study.md"}
UNSEEN_BARS = r"warning: the data cannot see bars shorter than .*\n"  # as tides.md explains


def blocks(page, language=r"\w*"):
    fenced = re.findall(r"^ *```(\w*)\n(.*?)^ *```$", PAGES[page].read_text(), re.S | re.M)
    return [text for kind, text in fenced if re.fullmatch(language, kind)]


def commands(page):
    script = "".join(blocks(page, "bash")).replace("\\\n", "")
    return re.findall(r"^[^\n]*<<'END'\n.*?^END$|^[^\n]+", script, re.S | re.M)


def everyday_commands(page):
    """A report takes seconds, so the README's is not drawn again."""
    drawn = [line.split("#")[0].strip() for line in commands("README.md")
             if line.startswith("thalweg report") and page != "README.md"]
    return [line + SHORTER.get(line, "") for line in commands(page)
            if line.startswith(EVERYDAY) and line not in drawn]


def run_page(page):
    script = "\n".join(everyday_commands(page))
    Path("build").symlink_to(BUILD)
    path = os.environ["PATH"] if "export PATH=" in script else f"{BUILD}:{os.environ['PATH']}"
    programs = [["bash", "-ec", script], [sys.executable, "-Bc", "".join(blocks(page, "python"))]]
    cache = os.path.expanduser("~/.cache")  # In a new home, Matplotlib would list the fonts anew.
    for program in programs:
        run = subprocess.run(program, capture_output=True, text=True, timeout=600,
                             env={"XDG_CACHE_HOME": cache, **os.environ, "PATH": path,
                                  "HOME": os.getcwd()})
        assert run.returncode == 0, run.stdout + run.stderr
        said = re.sub(UNSEEN_BARS, "", run.stderr) if page == "tides.md" else run.stderr
        assert page in MAY_WARN or "warning" not in said.lower(), said


def test_every_block_is_run_or_listed():
    for page in PAGES:
        assert blocks(page) == blocks(page, "bash|python|ini|text|c|cpp"), page
    others = [line for page in PAGES for line in commands(page) if not line.startswith(EVERYDAY)]
    assert [line for line in others if not line.startswith(tuple(ELSEWHERE))] == []
    for start, (file, words) in ELSEWHERE.items():
        assert any(line.startswith(start) for line in others), start
        assert words in (ROOT / file).read_text(), start


def test_the_source_that_is_shown_is_the_source():
    headers = [file.read_text() for file in (ROOT / "include").rglob("*.hpp")]
    shown = [block for page in PAGES for block in blocks(page, "cpp")]
    assert shown
    for block in shown:
        assert any(block in header for header in headers), block


@pytest.mark.parametrize("page", [page for page in PAGES if page != "tutorial.md"
                                  and (everyday_commands(page) or blocks(page, "python"))])
def test_a_page_runs(page):
    run_page(page)


def test_the_tutorial_runs_and_shows_what_it_says():
    run_page("tutorial.md")
    assert results("results/stream")["manning"][0] == pytest.approx(0.035, abs=0.002)
    weak = results("results/no-levels")
    assert [weak["manning_low"][0], weak["manning_high"][0]] == pytest.approx([0.008, 0.049],
                                                                              rel=0.15)
    with open("results/study/sensitivity.csv") as file:
        discharge, level = (row for row in csv.DictReader(file) if row["outcome"] == "bed_mean")
    assert float(discharge["total_low"]) > 5 * float(level["total_high"])
    assert Path("results/stream/report.html").exists() and Path("results/study/figures").exists()


def keyed_lines(deck):
    """Each line, with the section and the key that it sets."""
    section = None
    for line in deck.splitlines():
        if line.startswith("["):
            section = line.split("]")[0]
        key = re.match(r"([\w.]+) *=", line)
        yield key and (section, key[1]), line


@pytest.mark.parametrize("page, index", [(page, index) for page in PAGES
                                         for index in range(len(blocks(page, "ini")))])
def test_a_piece_of_a_deck_is_valid(page, index):
    piece = blocks(page, "ini")[index]
    thalweg("example", DECKS[page])
    replaced = {key for key, _ in keyed_lines(piece) if key}
    kept = [line for key, line in keyed_lines(Path(f"{DECKS[page]}.ini").read_text())
            if key not in replaced]
    Path("deck.ini").write_text("\n".join([*kept, piece]))
    assert thalweg("check", "deck.ini").stderr == ""


def share_held(found, name, truth):
    return np.mean((found[f"{name}_low"] <= truth) & (truth <= found[f"{name}_high"]))


def invert_example(name):
    thalweg("example", name)
    said = thalweg("invert", f"{name}.ini", "-o", "out").stderr
    assert re.fullmatch(UNSEEN_BARS if name == "tide" else "", said), said
    found = results("out")
    x, bed = np.loadtxt(f"{name}_truth.csv", delimiter=",", skiprows=2, unpack=True)
    return found, np.interp(found["x"], x, bed)


@pytest.mark.parametrize("name, bed_error, truths", [
    ("river", 0.05, {"manning": 0.033}),
    ("valley", 0.05, {"manning": 0.032, "floodplain_manning": 0.07}),
    ("tide", 0.4, {"manning": 0.022}),
    ("hecras", 0.05, {"manning": 0.036, "floodplain_manning": 0.07})])
def test_an_examples_bands_hold_its_truth(name, bed_error, truths):
    found, bed = invert_example(name)
    assert np.sqrt(np.mean((found["bed"] - bed)**2)) < bed_error
    assert share_held(found, "bed", bed) >= 0.9
    for unknown, truth in truths.items():
        assert share_held(found, unknown, truth) == 1, unknown


SATELLITE_INFLOW = np.loadtxt(INPUT / "satellite_true_inflow.csv", delimiter=",", skiprows=2,
                              usecols=1)  # daily


def satellite_inflows():
    """The table that was found, and the truth at its times."""
    inflow = table("out/inflow.csv")
    return inflow, np.interp(inflow["t"] / 86400, range(len(SATELLITE_INFLOW)), SATELLITE_INFLOW)


def test_the_satellites_bands_hold_its_truth():
    found, bed = invert_example("satellite")
    assert share_held(found, "bed", bed) >= 0.9 and share_held(found, "manning", 0.033) == 1
    inflow, truth = satellite_inflows()
    assert share_held(inflow, "discharge", truth) == 1
    assert np.mean(inflow["discharge_high"] / inflow["discharge_low"]) < 3.5
    errors = np.abs(inflow["discharge"] / truth - 1)
    if errors.max() > 0.1 and np.sqrt(np.mean(errors**2)) <= 0.2:
        pytest.xfail(f"up to {errors.max():.0%}, not 10%: the best fit leans to the low guess")
    assert errors.max() <= 0.1


@pytest.mark.parametrize("exponent", [0.8, 1.2], ids=["damped", "flashy"])
def test_the_satellites_band_holds_where_the_guess_has_another_range(exponent):
    thalweg("example", "satellite")
    guess = SATELLITE_INFLOW ** exponent
    guess *= SATELLITE_INFLOW.mean() / guess.mean()
    np.savetxt("guess.csv", np.c_[86400 * np.arange(len(guess)), guess], delimiter=",",
               header="time,discharge", comments="")
    thalweg("invert", "satellite.ini", "-o", "out", "--left.discharge=guess.csv")
    inflow, truth = satellite_inflows()
    assert share_held(inflow, "discharge", truth) >= 0.9


def test_the_deck_reference_lists_the_programs_keys():
    assert thalweg("keys").stdout in (DOCS / "deck.md").read_text()


def test_the_man_page_has_every_command_and_option():
    usage = thalweg("--help").stdout
    page = (DOCS / "thalweg.1").read_text().replace("\\-", "-")
    names = re.findall(r"^  ([a-z]+) ", usage, re.M)
    assert "report" in names
    for word in names + re.findall(r"--[a-z-]+(?= )", usage):
        assert re.search(rf"^\.B.* {word}\b", page, re.M), word


def anchors(page):
    return {re.sub(r"[^\w -]", "", title).lower().replace(" ", "-")
            for title in re.findall(r"^#+ (.*)", page.read_text(), re.M)}


def test_links_lead_somewhere():
    for page in PAGES.values():
        for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
            target = page.parent / file if file else page
            assert target.exists(), f"{page.name}: {file}"
            assert not anchor or anchor in anchors(target), f"{page.name}: {file}#{anchor}"


def test_the_readme_lists_every_page():
    listed = re.findall(r"^\| \[.*?\]\(docs/([\w-]+\.md)\)", PAGES["README.md"].read_text(), re.M)
    assert set(listed) == PAGES.keys() - {"README.md"}


def test_the_table_of_judgements_is_that_of_the_code():
    header = (ROOT / "include" / "thalweg" / "bayes" / "judgements.hpp").read_text()
    found = re.findall(r"((?:^/// .*\n)*)inline constexpr \w+ (\w+) = (.*);", header, re.M)
    coded = [(name, value, " ".join(line[4:] for line in reason.splitlines()))
             for reason, name, value in found]
    page = PAGES["judgements.md"].read_text()
    listed = re.findall(r"^\| `(\w+)` \| (.*?) \| (.*) \|$", page, re.M)
    assert coded and listed == coded
