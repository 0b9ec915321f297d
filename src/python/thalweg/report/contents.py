"""Chooses the report that a folder gets."""
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path

from . import ensemble, inversion, planning, simulation
from .dates import label_times
from .page import Page
from .plan import read_plan
from .results import Results, Unreadable


@contextmanager
def open_page(folder: Path) -> Iterator[Page]:
    """Its figures can be drawn while it is open."""
    plan = read_plan(folder)
    if not (folder / "results.h5").exists():
        if plan is None:
            raise Unreadable(folder, "there is neither a results.h5 nor a plan here",
                             "give a results folder; for an unfinished run, call thalweg collect")
        page = Page(folder)
        planning.describe(plan, page)
        yield page
        return
    with closing(Results(folder / "results.h5")) as results:
        page = Page(folder, results.deck, results.version)
        if results.command == "simulate":
            simulation.describe(results, plan, page)
        elif results.factors:
            ensemble.describe(results, plan, page)
        else:
            inversion.describe(results, plan, page)
        if not results.factors:
            page.finish = partial(label_times, results)
        page.provenance = results.provenance
        yield page
