"""Results as xarray datasets."""
from __future__ import annotations

import os
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .errors import InputError

if TYPE_CHECKING:
    import numpy
    import numpy.typing
    import xarray

# The coordinate that takes the place of each dimension, where all members share it.
AXES = {"cell": "x", "snapshot": "t", "gauge": "gauge_x", "step": "step_t",
        "inflow_knot": "inflow_t", "lateral_knot": "lateral_t"}


def open(folder: str | os.PathLike[str]) -> xarray.Dataset:
    """Reads a results folder, or a results.h5, into memory.

    The variables are those of docs/results.md. A study has the dimension `member`, with its swept
    keys as coordinates. `attrs["folder"]` says where the files are.
    """
    import h5py
    import xarray

    from .report.results import Results, Unreadable

    path = Path(folder) / "results.h5" if Path(folder).is_dir() else Path(folder)
    try:
        results = Results(path)
        with h5py.File(path, "r") as file:
            variables: dict[Any, Any] = {
                name: ([axis.keys()[0] if axis.keys() else name for axis in data.dims],
                       results[name], {key: str(data.attrs[key]) for key in ("units", "long_name")
                                       if key in data.attrs})
                for name, data in file.items()
                if name == "member" or "units" in data.attrs or "CLASS" not in data.attrs}
    except Unreadable as error:
        raise InputError(str(error)) from None
    found = xarray.Dataset(variables, attrs={
        "command": results.command, "deck": results.deck, "thalweg_version": results.version,
        "folder": str(path.parent.absolute()), **results.provenance})
    for name in "doubt", "warnings":  # The file leaves out what is empty.
        if name not in found:
            found[name] = xarray.full_like(found["status"], "") if "status" in found else ""
    if not results.factors and "member" in found.dims:
        found = found.isel(member=0, drop=True)
    if "reach_names" in found and found["reach_names"].ndim == 0:  # Names serve better as labels.
        names = found["reach_names"].item().splitlines()
        for name in {"reach", "gauge_reach", "observation_reach"} & set(found):
            found.coords[name] = (found[name].dims, [names[int(k)] for k in found[name].values])
    shared = {dimension: axis for dimension, axis in AXES.items()
              if axis in found and found[axis].dims == (dimension,)}
    return found.set_coords(results.factors).swap_dims(shared)


def draws(results: xarray.Dataset) -> dict[str, numpy.typing.NDArray[numpy.float64]]:
    """Equally likely draws of a single inversion's joint posterior: by part, a row for each."""
    if "draws" not in results or "member" in results.dims:
        raise InputError("these results hold no draws; fit a single inversion, with error bars "
                         "and output.details")
    return {name: results["draws"].values[:, results["draw_part"].values == part]
            for part, name in enumerate(results["draw_names"].item().splitlines())}
