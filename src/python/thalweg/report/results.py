"""Reads results.h5."""
from pathlib import Path
from typing import Any

import h5py
import numpy as np

Array = Any  # numpy's own types differ between the versions that clusters have.
Table = dict[str, Array]

NEWEST_FORMAT = 1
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


def rows_where(table: Table, **values: str) -> Table:
    chosen = np.logical_and.reduce([table[name] == value for name, value in values.items()])
    return {name: column[chosen] for name, column in table.items()}


def evenly(count: int, most: int) -> Array:
    """At most `most` indices below `count`, with the first and the last."""
    return np.unique(np.linspace(0, count - 1, min(count, most)).round().astype(int))
