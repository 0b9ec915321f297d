"""Thalweg finds a river's bed and Manning's n from measured flow.

`invert`, `simulate`, `plan` and `predict` run the program, and `open` reads what it wrote.
`Problem` works in this process, for other optimisers and samplers.
`thalweg.report` draws the figures.
"""
from . import report
from .commands import example, invert, plan, predict, simulate
from .datasets import draws, open
from .errors import InputError, SolveError, Stopped, ThalwegWarning
from .problem import Problem

__all__ = ["InputError", "Problem", "SolveError", "Stopped", "ThalwegWarning", "draws", "example",
           "invert", "open", "plan", "predict", "report", "simulate"]
