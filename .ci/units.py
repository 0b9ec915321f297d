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
# The dearest first.
PRECOMPILED = ["gtest/gtest.h", "fmt/format.h", "algorithm cmath numeric span vector",
               "string vector", "string", "vector"]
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


def opening_headers(unit: Unit, file: str) -> set[str]:
    """The third-party headers that a unit includes before the first line of our own code."""
    headers = set()
    for line in Path(file).read_text().splitlines():
        if found := re.match(r"#include <(.*)>", line):
            headers.add(found[1])
        elif found := re.match(r'#include "(.*)"', line):
            own = [path for path in unit.reads if path.endswith(f"/{found[1]}")]
            return headers | opening_headers(unit, own[0]) if len(own) == 1 else headers
        elif not re.match(r"//|#pragma once|$", line):
            break
    return headers


def parse_commands(units: list[Unit], folder: Path) -> dict[Unit, list[str]]:
    """A unit gets precompiled only what it opens with anyway, which hides no missing #include."""
    commands = {unit: [TOOLS["parse"], *unit.flags, "-fsyntax-only", "-Werror", unit.source]
                for unit in units}
    sharers: dict[tuple[str, tuple[str, ...]], list[Unit]] = {}
    for unit in units:
        opening = opening_headers(unit, unit.source)
        if headers := next((own for own in PRECOMPILED if opening >= set(own.split())), None):
            sharers.setdefault((headers, unit.flags), []).append(unit)
    for number, ((headers, flags), group) in enumerate(sharers.items()):
        if len(group) > 2:
            header = folder / f"opening{number}.hpp"
            header.write_text("".join(f"#include <{name}>\n" for name in headers.split()))
            output_of(TOOLS["parse"], *flags, "-fpch-instantiate-templates", str(header), "-o",
                      f"{header}.pch")
            for unit in group:
                commands[unit] += ["-include-pch", f"{header}.pch"]
    return commands


def tidy_commands(units: list[Unit], folder: Path) -> dict[Unit, list[str]]:
    return {unit: [TOOLS["tidy"], "-p", str(folder), f"--config-file={CONFIG}", "--quiet",
                   unit.source] for unit in units}


def main(check: str, folder: Path, passes: Path) -> bool:
    settings = [output_of(TOOLS[check], "--version"), digest_of(__file__),
                digest_of(str(CONFIG)) if check == "tidy" else ""]

    def mark_of(unit: Unit) -> Path:
        facts = [settings, unit.source, unit.flags, unit.reads, list(map(digest_of, unit.reads))]
        return passes / hashlib.sha256(json.dumps(facts).encode()).hexdigest()

    def is_passed(unit: Unit) -> bool:
        run = subprocess.run(commands[unit], capture_output=True, text=True)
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
    commands = (parse_commands if check == "parse" else tidy_commands)(due, folder)
    with ThreadPoolExecutor(CORES) as pool:
        failures = list(pool.map(is_passed, due)).count(False)
    print(f"{check}: {len(marks)} units, of which {len(due)} were new and {failures} failed")
    return failures == 0


if __name__ == "__main__":
    sys.exit(0 if main(sys.argv[1], Path(sys.argv[2]).resolve(), Path(sys.argv[3])) else 1)
