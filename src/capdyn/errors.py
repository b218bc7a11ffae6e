"""Errors and warnings that a user can act on. The command line and the workflow print no traceback."""

import warnings


class CapdynError(Exception):
    """Base class; the message names the file or setting at fault and the cause."""


class ConfigError(CapdynError, ValueError):
    """A setting is unknown or has an impossible value."""


class DataError(CapdynError, ValueError):
    """A file or sample is damaged, ambiguous or too short for what is asked of it."""


class UnknownFormatError(DataError):
    """A file is in none of the layouts that capdyn reads."""


class SolverError(CapdynError, RuntimeError):
    """A solver did not converge or left its grid; the message says what to change."""


class CapdynWarning(UserWarning):
    """A result may be right, but there is a reason to doubt it. The result's `notes` hold the same text."""


def caution(message: str) -> str:
    """Warn, and hand the message back for the result's `notes`."""
    warnings.warn(message, CapdynWarning, stacklevel=3)
    return message
