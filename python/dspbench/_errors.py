"""The exceptions, whose messages are those of the command, and warnings."""

import sys
import warnings


class Error(ValueError):
    """Anything that dspbench refuses."""


class UsageError(Error):
    """A name, key or option is wrong."""


class UnsupportedError(Error):
    """The request is well formed, but the design or the model cannot be used that way."""


class InputError(Error):
    """A file, an array or a function is bad, or reading or writing failed."""


class UnmetError(Error):
    """A search found no design that meets the requirements."""


def warn(message: str) -> None:
    """The warning points at the caller's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("dspbench."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, stacklevel=level)


# Tracebacks then show the public names.
for _kind in (Error, *Error.__subclasses__()):
    _kind.__module__ = "dspbench"
