"""The docs, against the program."""
import csv
import os
import re
import subprocess
from pathlib import Path

import pytest

from program import PROGRAM, ROOT, results, thalweg

DOCS = ROOT / "docs"


def test_the_tutorial_runs_and_shows_what_it_says():
    blocks = re.findall(r"```bash\n(.*?)```", (DOCS / "tutorial.md").read_text(), re.S)
    subprocess.run(["bash", "-ec", "".join(blocks)], check=True,
                   env={**os.environ, "PATH": f"{Path(PROGRAM).parent}:{os.environ['PATH']}"})
    assert results("results/stream")["manning"][0] == pytest.approx(0.035, abs=0.002)
    weak = results("results/no-levels")
    assert [weak["manning_low"][0], weak["manning_high"][0]] == pytest.approx([0.008, 0.049], rel=0.15)
    with open("results/study/sensitivity.csv") as file:
        discharge, level = (row for row in csv.DictReader(file) if row["outcome"] == "bed_mean")
    assert float(discharge["total_low"]) > 5 * float(level["total_high"])
    assert Path("results/stream/report.html").exists() and Path("results/study/figures").exists()


def test_the_deck_reference_lists_the_programs_keys():
    assert thalweg("keys").stdout in (DOCS / "deck.md").read_text()


def test_the_man_page_has_every_command_and_option():
    usage = thalweg("--help").stdout
    page = (DOCS / "thalweg.1").read_text().replace("\\-", "-")
    commands = re.findall(r"^  ([a-z]+) ", usage, re.M)
    assert "report" in commands
    for word in commands + re.findall(r"--[a-z-]+(?= )", usage):
        assert re.search(rf"^\.B.* {word}\b", page, re.M), word


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *DOCS.glob("*.md")]:
        for target in re.findall(r"\]\(([\w./-]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"
