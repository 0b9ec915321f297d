"""Reads results.h5, and the tables beside it."""
import csv
import re
from pathlib import Path
from typing import Any, Optional

import h5py
import numpy as np

Array = Any  # numpy's own types differ between the versions that clusters have.
Table = dict[str, Array]
Band = tuple[Array, Array]

NEWEST_FORMAT = 1
PROVENANCE = ("commit", "date", "libraries", "inputs")
SDS_IN_BAND = 1.96
UNITS = {"m s-1": "m/s", "m3 s-1": "m³/s", "m3/s": "m³/s", "s m^(-1/3)": "s/m^(1/3)", "1": ""}


class Unreadable(Exception):
    def __init__(self, path: Path, cause: object, fix: str = "") -> None:
        fix = fix or "write it again, with thalweg collect or thalweg simulate"
        super().__init__(f"{path}: error: {cause}\n  fix: {fix}")


class Results:
    def __init__(self, path: Path) -> None:
        self._path = path
        try:
            self._file = h5py.File(path, "r")
            self.command, self.deck, self.version = (
                str(self._file.attrs[name]) for name in ("command", "deck", "thalweg_version"))
        except (OSError, KeyError) as error:
            raise Unreadable(path, error) from error
        if self._file.attrs["format_version"] > NEWEST_FORMAT:
            raise Unreadable(path, "its format is newer than this program's",
                             "use the Thalweg that wrote it, or a later one")
        self.factors = [name for name in self._file if "." in name]
        self.provenance = {name: str(self._file.attrs[name]) for name in PROVENANCE
                           if name in self._file.attrs}

    def close(self) -> None:
        self._file.close()

    def __contains__(self, name: str) -> bool:
        return name in self._file

    def __getitem__(self, name: str) -> Array:
        return self.read(name, ())

    def read(self, name: str, where: Any) -> Array:
        data = self._file[name]
        try:
            return (data.asstr() if data.dtype == object else data)[where]
        except OSError as error:
            raise Unreadable(self._path, f"{name} is damaged") from error

    def of(self, name: str, member: int = 0) -> Array:
        """One member's values, also of what all members share."""
        dimensions = self._file[name].dims
        is_own = len(dimensions) > 0 and "member" in dimensions[0].keys()
        return self.read(name, member if is_own else ())

    def text(self, name: str, member: int = 0) -> str:
        """A text that no member has is not stored."""
        return str(self.of(name, member)) if name in self else ""

    def lines(self, name: str, member: int = 0) -> list[str]:
        return self.text(name, member).splitlines()

    def input_warnings(self) -> list[str]:
        """Those that came while the deck was read, unless they became a doubt."""
        doubts = set(np.ravel(self["doubt"])) if "doubt" in self else set()
        return [line for line in re.findall(r"^# warning: (.*)", self.deck, re.M)
                if line not in doubts]

    def band(self, name: str) -> Optional[Band]:
        """The ends of the 95% band. The first release has only standard deviations."""
        if name + "_low" in self:
            return self.of(name + "_low"), self.of(name + "_high")
        if name + "_sd" not in self:
            return None
        reach = SDS_IN_BAND * self.of(name + "_sd")
        return self.of(name) - reach, self.of(name) + reach

    def varies(self, name: str) -> bool:
        """Whether the first member's values differ by more than rounding."""
        return name in self and bool(np.ptp(self.of(name)) > 1e-9 * abs(self.of(name)).max())

    def is_doubted(self) -> Array:
        """By member."""
        return self["doubt"] != "" if "doubt" in self else np.zeros(len(self["status"]), bool)

    def own_outcomes(self) -> list[str]:
        """Those of [outcome NAME]."""
        return [name for name in re.findall(r"^\[outcome (.*)\]$", self.deck, re.M) if name in self]

    def table(self, name: str) -> Table:
        prefix = name + "_"
        return {column[len(prefix):]: self[column] for column in self._file
                if column.startswith(prefix)}

    def unit(self, name: str) -> str:
        unit = str(self._file[name].attrs.get("units", ""))
        if "by kind" in unit:  # A misfit has the unit of its data, if that is of one kind.
            units = {self.unit(f"{kind}_misfit") for kind in KINDS if f"{kind}_misfit" in self}
            return ", ".join(sorted(units)) or "unit of the data"
        return UNITS.get(unit, unit)

    def label(self, name: str, words: str = "") -> str:
        unit = self.unit(name)
        return (words or name) + (f" ({unit})" if unit else "")


KINDS = ("velocity", "level", "depth", "discharge")


def read_columns(path: Path, numbers: tuple[str, ...], words: tuple[str, ...],
                 command: str) -> Table:
    """Of a CSV file that the command wrote. Empty if it is absent, has no rows, or is a user's own
    with other columns."""
    if not path.is_file():
        return {}
    try:
        with path.open(newline="", encoding="utf-8-sig", errors="replace") as file:
            reader = csv.DictReader(file)
            titles = {*(reader.fieldnames or ()), "reach"}  # Only a network needs to have that.
            rows = list(reader) if {*numbers, *words} <= titles else []
        if any(None in row.values() for row in rows):
            raise ValueError("a row is cut short")
        return {name: np.array([row[name] if name in words else float(row[name] or "nan")
                                for row in rows])
                for name in (*numbers, *words) if rows and name in rows[0]}
    except (OSError, ValueError, csv.Error) as error:
        raise Unreadable(path, error, f"write it again, with thalweg {command}") from error


def rows_where(table: Table, **values: str) -> Table:
    chosen = np.logical_and.reduce([table[name] == value for name, value in values.items()])
    return {name: column[chosen] for name, column in table.items()}


def evenly(count: int, most: int) -> Array:
    """At most `most` indices below `count`, with the first and the last."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(int))
