"""Checks each unit of a build folder with Clang, unless it has passed as it is.

    units.py parse|tidy FOLDER PASSES

PASSES is a folder with an empty file for each pass. Its name is a digest of the tool, its settings,
the unit's command, and the unit with all that it includes.
"""
from __future__ import annotations

import functools
import hashlib
import json
import os
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

CONFIG = Path(__file__).resolve().parents[1] / ".clang-tidy"
TOOLS = {"parse": "clang++-16", "tidy": "clang-tidy-16"}
CORES = len(os.sched_getaffinity(0))


@dataclass(frozen=True)
class Unit:
    source: str
    flags: tuple[str, ...]
    reads: tuple[str, ...]


def output_of(*words: str) -> str:
    return subprocess.run(words, check=True, stdout=subprocess.PIPE, text=True).stdout


def units_of(folder: Path) -> list[Unit]:
    """One build of the kernels will do."""
    database = folder / "compile_commands.json"
    entries = {entry["command"]: entry for entry in json.loads(database.read_text())
               if "kernel_avx" not in entry["command"]}
    database.write_text(json.dumps(list(entries.values())))
    rules = output_of("clang-scan-deps-16", f"--compilation-database={database}", f"-j={CORES}")
    reads: dict[str, set[str]] = {}
    for rule in rules.replace("\\\n", "").splitlines():
        files = [name.replace("\\ ", " ") for name in re.findall(r"(?:\\ |\S)+", rule)[1:]]
        reads.setdefault(files[0], set()).update(files)
    units = []
    for command, entry in entries.items():
        words = shlex.split(command)
        units.append(Unit(entry["file"], tuple(words[1:words.index("-o")]),
                          tuple(sorted(reads[entry["file"]]))))
    return units


@functools.cache
def digest_of(file: str) -> str:
    return hashlib.sha256(Path(file).read_bytes()).hexdigest()


def parse_command(unit: Unit, folder: Path) -> list[str]:
    return [TOOLS["parse"], *unit.flags, "-fsyntax-only", "-Werror", unit.source]


def tidy_command(unit: Unit, folder: Path) -> list[str]:
    return [TOOLS["tidy"], "-p", str(folder), f"--config-file={CONFIG}", "--quiet", unit.source]


def main(check: str, folder: Path, passes: Path) -> bool:
    settings = [output_of(TOOLS[check], "--version"), digest_of(__file__),
                digest_of(str(CONFIG)) if check == "tidy" else ""]
    command_of = parse_command if check == "parse" else tidy_command

    def mark_of(unit: Unit) -> Path:
        facts = [settings, unit.source, unit.flags, unit.reads, list(map(digest_of, unit.reads))]
        return passes / hashlib.sha256(json.dumps(facts).encode()).hexdigest()

    def is_passed(unit: Unit) -> bool:
        run = subprocess.run(command_of(unit, folder), capture_output=True, text=True)
        if run.returncode == 0:
            marks[unit].touch()
        else:
            print(run.stdout + run.stderr, flush=True)
        return run.returncode == 0

    passes.mkdir(parents=True, exist_ok=True)
    marks = {unit: mark_of(unit) for unit in units_of(folder)}
    # The longest go first.
    due = sorted((unit for unit in marks if not marks[unit].exists()),
                 key=lambda unit: -len(unit.reads))
    with ThreadPoolExecutor(CORES) as pool:
        failures = list(pool.map(is_passed, due)).count(False)
    print(f"{check}: {len(marks)} units, of which {len(due)} were new and {failures} failed")
    return failures == 0


if __name__ == "__main__":
    sys.exit(0 if main(sys.argv[1], Path(sys.argv[2]).resolve(), Path(sys.argv[3])) else 1)
