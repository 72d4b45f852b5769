"""Fits a model to a frame or to arrays."""

import inspect
import numbers
import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from . import _columns, _frames, _native, _paths
from ._model import Model
from ._native import MICError
from ._warnings import warn

ARGUMENTS = {name: help for name, help, _ in _native.arguments()}
_COLUMN_ARGUMENTS = {name for name, _, names_a_column in _native.arguments() if names_a_column}


def describe(names: Iterable[str]) -> str:
    """The options' part of a docstring."""
    lines = (f"{name}: {ARGUMENTS[name]}" for name in names)
    return "\n".join(textwrap.fill(line, 88, subsequent_indent="    ") for line in lines)


def _argument(name: str, value: object) -> object:
    """A truth value, a number, a text, or a list of numbers or of texts."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if name == "base" and isinstance(value, Mapping):
        return [f"{column}={_columns.label(level)}" for column, level in value.items()]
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

    A frame is one of pandas, polars or pyarrow, or a mapping of names to columns. The columns of
    an array are called x1, x2 and so on. A row with a missing value is dropped. A structured y,
    as scikit-survival has, gives a Cox model.

    A formula is written as in R, with + - : * ^ and `.`, the functions log, log2, log10, log1p,
    exp, sqrt, abs, I, C, relevel, poly, ns and bs, and offset, cluster, strata, cbind and Surv.
    In `y ~ x | z`, z is for the zeros of a zero-inflated model. Anything else is an error.
    `base` takes a mapping, as in `base={"site": "north"}`.

    It raises `MICError` if the data or the options are at fault, and warns with `MICWarning`.
    An option that names a column also takes that column's values, and `strata` an array or a
    series of them. None means the default.
    """
    if isinstance(formula_or_x, str):
        data = options.pop("data", None) if data_or_y is None else data_or_y
        if options.get("formula") is not None:
            raise MICError("`formula` is given twice")
        return analyse(data, options | {"formula": formula_or_x})
    if data_or_y is not None:
        if options.get("response") is not None:
            raise MICError("`response` is given twice: y is the response")
        options["response"] = data_or_y
    return analyse(formula_or_x, options)


def analyse(data: Any, options: dict[str, Any], names: list[str] | None = None) -> Model:
    """What `fit` and the estimators do. `names` are for the columns of an array."""
    options = _with_outcomes(options)
    given = {name: value for name, value in options.items() if holds_values(name, value)}
    # An option's values go by position, so the rows cannot be moved if there are any.
    data = data if given else _frames.aligned(data)
    _frames.check_indexes(data, given)
    parts = _frames.table(data, names)
    columns = _frames.names_of(parts)
    if options.get("penalty_factor") is not None:
        is_x = options.get("formula") is None and "response" in given
        factors = _paths.penalty_factors(options["penalty_factor"], columns if is_x else None)
        options = options | {"penalty_factor": factors}
    arguments: list[tuple[str, object]] = []
    for name, value in options.items():
        if name in given:
            # A series that is one of the frame's columns is then no predictor.
            if (place := _frames.place_of(value, data)) is not None:
                value = columns[place]
            else:
                value = _new_name(name, value, columns)
                parts.append(_columns.column(value, given[name]))
        if value is not None:
            arguments.append((name, _argument(name, value)))
        elif name not in ARGUMENTS:
            raise MICError(f"there is no option `{name}`")
    outcome = _native.analyse(parts, arguments)
    for warning in outcome["warnings"]:
        warn(warning["name"], warning["message"])
    return Model(outcome, columns)


def holds_values(option: str, value: object) -> bool:
    """Whether an option is given a column's values, in place of its name."""
    if option == "strata":
        is_array = hasattr(value, "dtype") or _columns.library_of(value) == "pyarrow"
        return is_array and not isinstance(value, str | pd.Index)
    return option in _COLUMN_ARGUMENTS and value is not None and not isinstance(value, str)


def _with_outcomes(options: dict[str, Any]) -> dict[str, Any]:
    """The options with a structured response taken apart, into a Cox model's times and status."""
    if not _columns.fields_of(options.get("response")):
        return options
    for name in ("status", "censored", "event"):
        if options.get(name) is not None:
            raise MICError(f"leave `{name}` out: a structured y says which rows had the event")
    times, events = _columns.outcomes(options["response"])
    return options | {"response": times, "status": events}


def _new_name(option: str, values: object, taken: list[str]) -> str:
    """A name for the column of an option's values."""
    name = _frames.name_for(option)
    # A series keeps its name through np.log, so only a response can go by it.
    if option == "response":
        label = getattr(values, "name", None)
        name = label if isinstance(label, str) and label not in ("", ".") else "y"
    while name in taken:
        name = f"{name}_"
    return name


fit.__doc__ = f"{inspect.getdoc(fit)}\n\n{describe(ARGUMENTS)}"
