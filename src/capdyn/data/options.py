"""Command-line options that belong to one source of data. Imports nothing heavy."""

import argparse
from typing import Any


def implying(flag: str) -> type[argparse.Action]:
    """An option that also switches `flag` on, so that it is never ignored for want of that flag.

    With `nargs=0` the option is itself a switch.
    """

    class Implying(argparse.Action):
        def __call__(self, parser: Any, namespace: Any, values: Any, option: str | None = None) -> None:
            setattr(namespace, self.dest, True if self.nargs == 0 else values)
            setattr(namespace, flag, True)

    return Implying
