"""Fits a model to a frame or to arrays."""

import inspect
import numbers
import textwrap
import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from . import _frames, _native
from ._model import Model
from ._native import MICError

ARGUMENTS = {name: help for name, help, _ in _native.arguments()}
_COLUMN_ARGUMENTS = {name for name, _, names_a_column in _native.arguments() if names_a_column}


class MICWarning(UserWarning):
    """Something to know before trusting a fit. Programs read its `name`, as "separation"."""

    def __init__(self, message: str, name: str = "") -> None:
        super().__init__(message)
        self.name = name


def describe(names: Iterable[str]) -> str:
    """The options' part of a docstring."""
    lines = (f"{name}: {ARGUMENTS[name]}" for name in names)
    return "\n".join(textwrap.fill(line, 88, subsequent_indent="    ") for line in lines)


def _argument(name: str, value: object) -> object:
    """A truth value, a number, a text, or a list of numbers or of texts."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, int) and abs(value) >= 2**64:
        raise MICError(f"`{name}` is too large")
    if isinstance(value, str | numbers.Real):
        return value
    if isinstance(value, Iterable) and not isinstance(value, bytes | dict):
        items = list(value)
        if any(all(isinstance(item, kind) for item in items) for kind in (str, numbers.Real)):
            return items
    raise MICError(f"`{name}` cannot be of type {type(value).__name__}")


def fit(formula_or_x: Any, data_or_y: Any = None, /, **options: Any) -> Model:
    """Selects terms and fits their model: `fit("y ~ . + a:b", frame)`, or `fit(x, y)`.

    A frame is one of pandas or polars, or a mapping of names to columns. The columns of an
    array are called x1, x2 and so on. A row with a missing value is dropped.

    A formula is written as in R, with + - : * ^ and `.`, the functions log, log2, log10, log1p,
    exp, sqrt, abs, I and C, and offset, cluster, strata, cbind and Surv. Anything else is an
    error.

    It raises `MICError` if the data or the options are at fault, and warns with `MICWarning`.
    An option that names a column also takes that column's values, and `strata` an array or a
    series of them. None means the default.
    """
    if isinstance(formula_or_x, str):
        data = options.pop("data", None) if data_or_y is None else data_or_y
        return analyse(data, options, formula=formula_or_x)
    if data_or_y is not None:
        if options.get("response") is not None:
            raise MICError("`response` is given twice: y is the response")
        options["response"] = data_or_y
    return analyse(formula_or_x, options)


def analyse(
    data: Any, options: dict[str, Any], formula: str | None = None, names: list[str] | None = None
) -> Model:
    """What `fit` and the estimators do. `names` are for the columns of an array."""
    parts = _frames.table(data, names)
    columns = _frames.names_of(parts)
    arguments: list[tuple[str, object]] = []
    for name, value in options.items():
        if _holds_values(name, value):
            _frames.check_index(name, value, data)
            own = getattr(value, "name", None)
            is_named = isinstance(own, str) and own not in ("", ".")
            if not (is_named and own in columns and _is_in(data, value)):
                # A series keeps its name through np.log, so only a response can go by it.
                own = _frames.name_for(name) if name != "response" else own if is_named else "y"
                while own in columns:
                    own = f"{own}_"
                parts.append(_frames.column(str(own), value))
            value = own
        if value is not None:
            arguments.append((name, _argument(name, value)))
        elif name not in ARGUMENTS:
            raise MICError(f"there is no option `{name}`")
    outcome = _native.analyse(parts, formula, arguments)
    for warning in outcome["warnings"]:
        warnings.warn(MICWarning(warning["message"], warning["name"]), stacklevel=3)
    return Model(outcome, columns)


def _holds_values(option: str, value: object) -> bool:
    """Whether an option is given a column's values, in place of its name."""
    if option == "strata":
        return hasattr(value, "dtype") and not isinstance(value, str | pd.Index)
    return option in _COLUMN_ARGUMENTS and value is not None and not isinstance(value, str)


def _is_in(data: Any, series: Any) -> bool:
    """Whether a series is the frame's column of that name, which is then no predictor."""
    if not _frames.has_names(data):
        return False
    own = data[series.name]
    return isinstance(own, type(series)) and bool(series.equals(own))


fit.__doc__ = f"{inspect.getdoc(fit)}\n\n{describe(ARGUMENTS)}"
