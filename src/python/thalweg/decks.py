"""Turns dicts, arrays and data frames into a deck and its tables."""
from __future__ import annotations

import csv
import io
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Union

import numpy as np

from .errors import InputError

Settings = Mapping[str, Any]
Deck = Union[str, "os.PathLike[str]", Settings]

NAMED_SECTIONS = "reach|node|lateral|structure|zone|event|predict|outcome|table"
SCENARIOS = "event.", "predict."  # which hold full keys

# What a key's pair of arrays holds, by the key's last word.
PAIRS = {"discharge": ("t", "discharge"), "true_discharge": ("t", "discharge"),
         "inflow": ("t", "discharge"), "level": ("t", "level"), "table": ("level", "discharge"),
         "survey": ("x", "bed"), "bed_min": ("x", "bed"), "bed_max": ("x", "bed"),
         "waterline": ("x", "level"), "floodplain_manning": ("x", "manning"),
         "true_bed": ("x", "bed"), "true_manning": ("x", "manning")}


def flatten(settings: Settings) -> dict[str, Any]:
    """{"left": {"type": "wall"}} becomes {"left.type": "wall"}."""
    flat = {}
    for name, value in settings.items():
        if "." not in name.split(" ")[0] and isinstance(value, Mapping):
            section = re.sub(rf"^({NAMED_SECTIONS}) +", r"\1.", name)
            keys = flatten(value) if section.startswith(SCENARIOS) else value
            flat.update({f"{section}.{key}": own for key, own in keys.items()})
        else:
            flat[name] = value
    return flat


def has_times(key: str, frame: Any) -> bool:
    """Whether its index, which has no name, holds times. What may be a coordinate is refused."""
    index = frame.index
    if index.dtype.kind in "Mm" or index.inferred_type in ("date", "datetime"):
        return True
    steps = np.diff(index) if index.dtype.kind in "iu" else np.zeros(0)
    is_stepped = len(steps) > 1 and steps[0] > 1 and bool(np.all(steps == steps[0]))
    titles = {re.split(r"\W|_", str(title).lower())[0] for title in frame.columns}
    needed = {"t", "time", "date", "datetime", "timestamp"}
    if (index.dtype.kind == "f" or is_stepped and (steps[0] >= 60 or "x" not in titles)) and (
            not titles & needed):
        raise InputError(f"{key}: error: the frame's index has no name, and is no row count\n"
                         '  fix: name it, as with rename_axis("t"), or call reset_index(drop=True)')
    return False


def columns_of(key: str, value: Any) -> dict[str, Any] | None:
    """By their titles; None unless the value is a table."""
    section, _, leaf = key.rpartition(".")
    titles = ("x", leaf) if section == "initial" else PAIRS.get(leaf, ("x", leaf))
    if hasattr(value, "to_dataframe"):  # xarray's, whose units go into the titles
        data = value if hasattr(value, "data_vars") else value.to_dataset(
            name=value.name or titles[1])
        if "gauge_x" in data.dims:  # a flow, less what it has by cell
            data = data[[name for name in data.data_vars if "gauge_x" in data[name].dims]].rename(
                {"gauge_x": "x", **({"gauge_reach": "reach"} if "gauge_reach" in data else {})})
        frame = data.to_dataframe().reset_index()
        return {f"{name} ({data[name].attrs['units']})" if "units" in data[name].attrs else name:
                frame[name] for name in frame if name in data.variables}
    if hasattr(getattr(value, "index", None), "to_timestamp"):  # A period stands at its middle.
        starts, ends = value.index.to_timestamp(), (value.index + 1).to_timestamp()
        value = value.set_axis((starts + (ends - starts) / 2).rename(value.index.name), axis=0)
    if hasattr(value, "to_frame"):  # a pandas series
        if value.index.nlevels > 1:
            return dict(value.to_frame().reset_index().items())
        return {value.index.name or titles[0]: value.index, value.name or titles[1]: value}
    if hasattr(value, "reset_index"):
        if value.index.nlevels == 1 and value.index.name is None and has_times(key, value):
            value = value.rename_axis("t")
        return dict(value.reset_index(drop=not any(value.index.names)).items())
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, np.ndarray) and value.dtype.names:
        return {name: value[name] for name in value.dtype.names}
    if isinstance(value, np.ndarray) and value.ndim == 2 and value.shape[1] == 2:
        return dict(zip(titles, value.T))
    if (isinstance(value, tuple) and len(value) == 2
            and all(isinstance(part, np.ndarray) or hasattr(part, "values") for part in value)):
        return dict(zip(titles, value))
    return None


def cell_text(value: Any) -> str:
    if isinstance(value, (bool, np.bool_)):
        return "on" if value else "off"
    if isinstance(value, (float, np.floating)):
        return repr(float(value))  # It reads back to the same bits.
    if isinstance(value, np.timedelta64):
        return repr(float(value / np.timedelta64(1, "s")))
    if isinstance(value, np.datetime64):
        return str(np.datetime_as_string(value, "ms"))
    return str(value.isoformat() if hasattr(value, "isoformat") else value)


def with_gaps(column: Any) -> Any:
    """An array with None wherever a mask or pandas says that there is no value."""
    gaps = column.isna() if hasattr(column, "isna") else getattr(column, "mask", False)
    values = np.asarray(column)
    if not np.any(gaps):
        return values
    cells = [None if gap else cell for cell, gap in zip(values.ravel(), np.ravel(gaps))]
    return np.array(cells, dtype=object).reshape(values.shape)


def table_text(key: str, columns: Mapping[str, Any]) -> str:
    try:
        rows = np.broadcast_arrays(*map(with_gaps, columns.values()))
    except ValueError as error:
        raise InputError(f"{key}: error: its columns differ in length\n"
                         "  fix: give one value for each row, or one for all") from error
    text = io.StringIO()
    # Without quotes, a label such as #3 would start a comment.
    has_marks = rows[0].dtype.kind in "OU" and any(
        str(cell).startswith(("#", "%", "!", ";", "//")) for cell in rows[0].ravel())
    writer = csv.writer(text, lineterminator="\n",
                        quoting=csv.QUOTE_ALL if has_marks else csv.QUOTE_MINIMAL)
    writer.writerow(columns)
    writer.writerows(["NaN" if cell is None or cell != cell else cell_text(cell) for cell in row]
                     for row in zip(*(column.ravel() for column in rows)))
    return text.getvalue()


def write_if_new(path: Path, text: str) -> Path:
    path.parent.mkdir(parents=True, exist_ok=True)
    if not path.exists() or path.read_text(encoding="utf-8") != text:
        draft = path.with_name(f".{path.name}.{os.getpid()}")
        draft.write_text(text, encoding="utf-8")
        draft.replace(path)
    return path


def value_text(key: str, value: Any, folder: Path, name: str) -> str:
    """A table is written to `name`.csv in the folder."""
    may_be_file = isinstance(value, str) and not key.startswith(("table.", "define.", "sweep."))
    if isinstance(value, os.PathLike) or (may_be_file and os.path.isfile(value)):
        return f'"{Path(value).absolute()}"'
    if (columns := columns_of(key, value)) is not None:
        path = write_if_new(folder / f"{name}.csv", table_text(key, columns)).absolute()
        is_series = hasattr(value, "to_frame") and len(columns) == 2 and value.name is not None
        # A series is the key's values, whatever its name; but that may give their unit.
        if is_series and not key.endswith(".file") and not re.search('[:,"]', str(value.name)):
            return f'"{path}:{value.name}"'
        return f'"{path}"'
    if isinstance(value, (list, tuple, range)) or np.ndim(value) > 0:
        items = [value_text(key, item, folder, f"{name}.{k + 1}") for k, item in enumerate(value)]
        return ", ".join(f"({text})" if isinstance(item, (tuple, list)) else text
                         for item, text in zip(value, items))
    return cell_text(value)


def texts_of(settings: Settings, folder: Path) -> dict[str, str]:
    """Each key's value as a deck has it. None leaves a key of a dict out."""
    return {key: "" if value is None else value_text(key, value, folder, key.replace("/", "_"))
            for key, value in flatten(settings).items()}


def with_full_paths(key: str, text: str) -> str:
    """The deck of a dict lies elsewhere, but its files are named from the working folder."""
    parts = [part.strip() for part in text.split(",")]
    files = [re.split(r":(?=[^/]*$)", part)[0] for part in parts]
    if key.startswith(("table.", "define.")) or not all(map(os.path.isfile, files)):
        return text
    return ", ".join(f'"{Path.cwd() / part}"' for part in parts)


def deck_text(settings: Mapping[str, str]) -> str:
    lines = []
    for key, text in settings.items():
        section, _, leaf = key.partition(".") if key.startswith("sweep.") else key.rpartition(".")
        if key.startswith(SCENARIOS) and key.count(".") > 1:
            kind, own, leaf = key.split(".", 2)
            section = f"{kind}.{own}"
        if not section:
            raise InputError(f"deck: error: {key} has no section\n"
                             '  fix: write "section.key", or {"section": {"key": value}}')
        kind, _, own = section.partition(".")
        title = (f'table "{Path.cwd() / own}"' if kind == "table" else f"{kind} {own}"
                 ) if own else kind
        if text:
            lines.append(f"[{title}]\n{leaf} = {with_full_paths(key, text)}\n")
    return "".join(lines)


def prepare(deck: Deck, overrides: Settings | None, folder: Path) -> tuple[Path, dict[str, str]]:
    """The deck's file, and the keys on top of it. What is in memory is written to the folder."""
    texts = texts_of(overrides or {}, folder)
    if not isinstance(deck, Mapping):
        return Path(deck), texts
    own = texts_of({key: value for key, value in flatten(deck).items() if key not in texts}, folder)
    return write_if_new(folder / "deck.ini", deck_text(own | texts)), {}
