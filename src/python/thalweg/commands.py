"""The program's commands. Each runs in a process of its own, with the command's bits and files."""
from __future__ import annotations

import os
import shlex
import signal
import subprocess
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Union

from . import datasets
from .decks import Deck, Settings, prepare
from .errors import InputError, SolveError, Stopped, ThalwegWarning

if TYPE_CHECKING:
    import pandas
    import xarray

Folder = Union[str, "os.PathLike[str]", None]

FAILURES = {2: InputError, 75: Stopped}


def program() -> Path:
    """The one that was built or installed with this package."""
    for folder in Path(os.path.abspath(__file__)).parents:
        for path in folder / "bin" / "thalweg", folder / "thalweg":
            if path.is_file() and os.access(path, os.X_OK):
                return path
    raise SolveError("the program thalweg is not installed with this package; see docs/install.md")


def run(words: Sequence[str], launcher: Sequence[str] = (), may_fail: bool = False) -> None:
    """Its warnings become Python's, and its errors exceptions."""
    # A process that has started MPI must not pass its own launch on.
    environment = {name: value for name, value in os.environ.items()
                   if not name.startswith(("PMIX_", "OMPI_COMM_WORLD", "OMPI_MCA_orte_",
                                           "OMPI_MCA_ess", "OMPI_MCA_pmix", "ORTE_", "PMI_",
                                           "HYDI_", "MPI_LOCAL"))
                   or name == "PMIX_INSTALL_PREFIX"}
    with subprocess.Popen([*launcher, str(program()), *words, "--quiet"], env=environment,
                          stdin=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True,
                          errors="replace", start_new_session=True) as process:
        try:
            said = process.communicate()[1].splitlines()
        except BaseException:
            process.send_signal(signal.SIGUSR1 if words[0] in ("invert", "predict")
                                else signal.SIGTERM)
            process.communicate()  # It saves its work, and stops.
            raise
    for line in said:
        if line.startswith("warning: "):
            warnings.warn(line[len("warning: "):], ThalwegWarning, stacklevel=4)
    rest = "\n".join(line for line in said if not line.startswith("warning: "))
    message = rest.split("\n" + "-" * 20)[0].strip() or rest  # less the launcher's notice
    if process.returncode == 1 and may_fail and "error: member " in message:
        warnings.warn(message, ThalwegWarning, stacklevel=4)
    elif process.returncode != 0:
        raise FAILURES.get(process.returncode, SolveError)(
            message or f"thalweg ended with status {process.returncode}")


def start_of(launcher: str, ranks: int) -> list[str]:
    return [*shlex.split(launcher), str(ranks)] if ranks > 1 else []


def run_deck(command: str, deck: Deck, overrides: Settings | None, output: Folder,
             fresh: bool = False, launcher: Sequence[str] = (), may_fail: bool = False,
             retry: bool = False, member: int | None = None) -> Path:
    name = "python" if isinstance(deck, Mapping) else Path(deck).stem
    name += "" if member is None else f"-member-{member}"
    folder = Path("results", name) if output is None else Path(output)
    path, keys = prepare(deck, overrides, folder / "python-input")
    run([command, str(path.absolute() if str(path).startswith("-") else path), f"--output={folder}",
         *(f"--{key}={text}" for key, text in keys.items()),
         *["--fresh"] * fresh, *["--retry"] * retry,
         *[f"--member={member}"] * (member is not None)], launcher, may_fail)
    return folder


def invert(deck: Deck, overrides: Settings | None = None, *, output: Folder = None,
           fresh: bool = False, ranks: int = 1, launcher: str = "mpirun -n",
           retry: bool = False, member: int | None = None) -> xarray.Dataset:
    """Runs an inversion or a study, or resumes it, and returns its results.

    `deck` is a file, or a dict such as {"channel": {"cells": 100}} or {"channel.cells": 100}, and
    `overrides` is a dict on top of it. Wherever a key takes a file, it also takes a data frame, a
    series, an xarray object, a dict of columns, or a pair of arrays.

    `output` is results/<the deck's name> by default, and `fresh` discards the run that is there.
    Several `ranks` are started by the `launcher`, such as "srun --mpi=pmix -n".
    `retry` runs the members that have failed again, and `member` runs that one alone.

    Raises InputError for bad input, and SolveError if a single inversion fails. A study warns of
    its failed members. Ctrl-C saves the work, and the same call goes on from there.
    """
    found = datasets.open(run_deck("invert", deck, overrides, output, fresh,
                                   start_of(launcher, ranks), True, retry, member))
    if "member" not in found.dims and found["status"] == "failed":
        raise SolveError(found["message"].item())
    return found


def simulate(deck: Deck, overrides: Settings | None = None, *, output: Folder = None,
             fresh: bool = False) -> xarray.Dataset:
    """Computes the flow over a known bed. The arguments are those of `invert`."""
    return datasets.open(run_deck("simulate", deck, overrides, output, fresh))


def plan(deck: Deck, overrides: Settings | None = None, *,
         output: Folder = None) -> pandas.DataFrame:
    """Ranks where to measure next, from the fit in `output` or else from the first guess."""
    import pandas

    return pandas.read_csv(run_deck("plan", deck, overrides, output) / "plan.csv", index_col="rank")


def predict(deck: Deck, overrides: Settings | None = None, *, output: Folder = None,
            ranks: int = 1, launcher: str = "mpirun -n",
            member: int | None = None) -> pandas.DataFrame:
    """Forecasts each [predict NAME] of the deck, with its band, from the fit in `output`.

    A study gets those of every member. The arguments are those of `invert`.
    """
    import pandas

    folder = run_deck("predict", deck, overrides, output, launcher=start_of(launcher, ranks),
                      may_fail=True, member=member)
    return pandas.read_csv(folder / "predictions.csv", dtype={"name": str, "river_station": str})


def example(name: str) -> Path:
    """Copies a shipped example into the working folder, and returns its deck."""
    run(["example", name])
    return Path(f"{name}.ini")
