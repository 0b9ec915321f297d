"""What can go wrong. Each message is the command's own."""


class InputError(ValueError):
    """Bad input. The message names file, line, cause and fix."""


class SolveError(RuntimeError):
    """A flow could not be solved, or the machine failed."""


class Stopped(RuntimeError):
    """The run was stopped with its work saved. The same call goes on from there."""


class ThalwegWarning(UserWarning):
    """A warning about the input or the fit."""
