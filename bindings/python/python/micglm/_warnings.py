"""The package's warnings."""

import sys
import warnings
from pathlib import Path


class MICWarning(UserWarning):
    """Something to know before trusting a result. Programs read its `name`, as "separation"."""

    def __init__(self, message: str, name: str = "") -> None:
        super().__init__(message)
        self.name = name


def warn(name: str, message: str) -> None:
    """Gives a `MICWarning` at the line that called into this package."""
    frame, level, package = sys._getframe(), 1, Path(__file__).parent
    while frame.f_back is not None and Path(frame.f_code.co_filename).parent == package:
        frame, level = frame.f_back, level + 1
    warnings.warn(MICWarning(message, name), stacklevel=level)
