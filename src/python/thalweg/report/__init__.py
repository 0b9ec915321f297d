"""The report's figures and page.

    figure = thalweg.report.figure("results/river", "bed")
    figure.axes[0].set_title("Reach 4")
    figure.savefig("bed.pdf")

matplotlib and h5py are imported only when something is drawn.
"""
from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Union

from ..errors import InputError

if TYPE_CHECKING:
    import xarray
    from matplotlib.figure import Figure

    from .page import Page

__all__ = ["figure", "figures", "write"]

Source = Union[str, "os.PathLike[str]", "xarray.Dataset"]


def figures(source: Source) -> dict[str, Figure]:
    """Draws all figures of the report, named as their files in figures/. It writes no file.

    `source` is a results folder, or a dataset from `thalweg.open`, `invert` or `simulate`. A
    dataset stands for its folder, so a selection or a change in it is not drawn.

    The figures do not belong to pyplot: show one as the last line of a cell, or with `display`.
    Raises InputError if there are no results to draw.
    """
    with _page_of(source) as page:
        return {name: page.draw(name) for name in page.figure_names()}


def figure(source: Source, name: str) -> Figure:
    """Draws only that one of `figures`. For an unknown name, InputError lists the known ones."""
    with _page_of(source) as page:
        if name not in page.figure_names():
            known = ", ".join(page.figure_names())
            raise InputError(f"{page.folder}: error: these results have no figure {name!r}\n  fix: "
                             + (f"choose one of {known}" if known else "see why in the report"))
        return page.draw(name)


def write(source: Source) -> Path:
    """Writes report.html and figures/ into the results folder, and returns the page's path."""
    with _page_of(source) as page:
        return page.write()


@contextmanager
def _page_of(source: Source) -> Iterator[Page]:
    from .contents import open_page
    from .results import Unreadable

    attributes = getattr(source, "attrs", {})
    folder = attributes.get("folder", source)
    if not isinstance(folder, (str, os.PathLike)):
        raise InputError(f"error: this {type(source).__name__} names no results folder\n"
                         "  fix: give the folder, or a dataset from thalweg.open or thalweg.invert")
    path = Path(folder)
    if path.name == "results.h5" and path.is_file():
        path = path.parent
    try:
        with open_page(path) as page:
            if attributes.get("deck", page.deck) != page.deck:
                raise Unreadable(path, "another run has replaced that of this dataset",
                                 "run it again, and give each run an output folder of its own")
            yield page
    except Unreadable as error:
        raise InputError(str(error)) from None
