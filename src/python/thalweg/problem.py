"""An inversion's predictions and posterior, in this process."""
from __future__ import annotations

import importlib
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from .commands import Folder, run_deck
from .decks import Deck, Settings, prepare
from .errors import ThalwegWarning

Array = Any  # numpy's own types differ between the versions that clusters have.


class Problem:
    """The functions that another optimiser or a sampler needs.

    `deck` and `overrides` are those of `invert`. The deck is fitted once, to choose the errors,
    the prior's scales and the time steps; they then stay fixed. `output` keeps that fit, or has it
    already. With `tune=False` nothing is fitted: the errors are the stated ones, or else 1% of the
    signal, the prior is the broad one that a fit starts with, and the model has no error. A fit's
    latent terms are integrated out.

    A vector of unknowns has the `parts` one after another. An n and the surface factor stand there
    by their logarithms, and errors of the inputs in their standard deviations.

    Calls release the GIL and obey Ctrl-C. Those on one problem take turns.
    """

    def __init__(self, deck: Deck, overrides: Settings | None = None, *, tune: bool = True,
                 output: Folder = None) -> None:
        try:
            core = importlib.import_module("thalweg._core")
        except ModuleNotFoundError as error:
            raise ImportError("this Thalweg was built without Problem, or for another Python; "
                              "get Python's headers and pybind11, and build it again") from error
        self._is_tuned = tune
        with tempfile.TemporaryDirectory() as scratch:
            path, keys = prepare(deck, overrides, Path(scratch))
            self._core = core.Problem(str(path), list(keys.items()))
            if tune:
                fitted = run_deck("invert", path, keys, output or scratch)
                self._core.adopt_fit(str(fitted))
        for text in [] if tune else self._core.warnings():
            warnings.warn(text, ThalwegWarning, stacklevel=2)

    @property
    def first_guess(self) -> Array:
        """The deck's, which is the prior's centre."""
        return self._core.first_guess()

    @property
    def fit(self) -> Array | None:
        """The unknowns that Thalweg's own fit found; None with `tune=False`."""
        return self._core.fit() if self._is_tuned else None

    @property
    def parts(self) -> dict[str, slice]:
        """Where each unknown stands in a vector, as in x[problem.parts["bed"]]."""
        return {name: slice(first, end) for name, first, end in self._core.parts()}

    @property
    def bounds(self) -> Array:
        """A row for each unknown: the least and the most that it can be."""
        return np.column_stack(self._core.bounds())

    @property
    def centres(self) -> Array:
        """The x of the cells, in m."""
        return self._core.centres()

    @property
    def reaches(self) -> Array:
        """The name of each cell's reach, which is empty unless the deck has [reach]."""
        return np.array(self._core.reaches()[0])

    @property
    def observations(self) -> dict[str, Array]:
        """The columns kind, x, t and value of the fitted rows, in the order of `predict`; and in a
        network, reach."""
        kinds, x, t, value = self._core.observations()
        reaches = self._core.reaches()[1]
        return {"kind": np.array(kinds), "x": x, "t": t, "value": value,
                **({"reach": np.array(reaches)} if reaches[0] else {})}

    def predict(self, x: Array) -> Array:
        """What each row would read. Raises SolveError if x has no flow."""
        return self._core.predict(x)

    def jacobian(self, x: Array) -> Array:
        """The exact derivatives of `predict`: a row for each of its values."""
        return self._core.jacobian(x)

    def log_posterior(self, x: Array) -> float:
        """Up to a constant; minus infinity outside the bounds, or if x has no flow."""
        return float(self._core.log_posterior(x))

    def gradient(self, x: Array) -> Array:
        """That of `log_posterior`, by the adjoint; zero where that is infinite."""
        return self._core.gradient(x)

    def colour(self, white: Array) -> Array:
        """The change of the unknowns that the prior makes of standard normal numbers.

        It is linear. Optimisers and samplers need far fewer steps in such numbers than in x.
        """
        return self._core.colour(white)

    def colour_gradient(self, gradient: Array) -> Array:
        """Turns a gradient by x into one by those numbers."""
        return self._core.colour_gradient(gradient)
