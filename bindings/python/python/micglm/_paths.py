"""The penalised paths: their penalty factors going in, and their data frames coming out."""

import numbers
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ._native import MICError


def penalty_factors(value: Any, columns: list[str] | None) -> Any:
    """The factors as "term=factor". A plain list has one for each of the `columns`, if any."""
    if isinstance(value, pd.Series) and all(isinstance(name, str) for name in value.index):
        pairs = list(value.items())
    elif isinstance(value, Mapping):
        pairs = list(value.items())
    elif isinstance(value, Iterable) and not isinstance(value, str | bytes):
        factors = list(value)
        if all(isinstance(factor, str) for factor in factors):
            return factors
        if columns is None or len(factors) != len(columns):
            raise MICError(
                '`penalty_factor` needs the terms\' names, as in {"age": 0.5}, unless it has a '
                "number for each column of x in fit(x, y)"
            )
        pairs = list(zip(columns, factors, strict=True))
    else:
        return value
    for name, factor in pairs:
        if not isinstance(factor, numbers.Real):
            raise MICError(f"the `penalty_factor` of {name!r} must be a number, not {factor!r}")
    return [f"{name}={float(factor)!r}" for name, factor in pairs]


def coefficients(outcome: dict[str, Any]) -> pd.DataFrame:
    """The rows of paths.csv."""
    frames = []
    for method, path in _paths(outcome):
        steps = np.repeat(np.arange(len(path["lambda"])), len(path["terms"]))
        terms = pd.Series(path["terms"] * len(path["lambda"]), dtype=str)
        beta = np.array(path["beta"], dtype=float).T.ravel()
        frames.append(_frame(method, path, steps, term=terms, beta=beta))
    return pd.concat(frames, ignore_index=True)


def curves(outcome: dict[str, Any]) -> pd.DataFrame:
    """The rows of cross-validation.csv."""
    frames = []
    for method, path in _paths(outcome):
        count = len(path["deviance"])
        if not count:
            raise MICError('λ was not chosen by cross-validation; `tuning="cv"` gives a curve')
        deviance, se = (np.array(path[key], dtype=float) for key in ("deviance", "se"))
        size = path["size"][:count]
        frames.append(_frame(method, path, np.arange(count), deviance=deviance, se=se, size=size))
    return pd.concat(frames, ignore_index=True)


def _paths(outcome: dict[str, Any]) -> list[tuple[str, dict[str, Any]]]:
    if outcome.get("paths") is None:
        raise MICError("a model that was loaded from a file has no paths; pickle keeps them")
    if not outcome["paths"]:
        raise MICError('only a penalised method has a path, as with `method="lasso"`')
    return list(outcome["paths"].items())


def _frame(method: str, path: dict[str, Any], steps: Any, **columns: Any) -> pd.DataFrame:
    first = {"method": method, "step": steps + 1, "lambda": np.array(path["lambda"])[steps]}
    return pd.DataFrame(first | columns | {"chosen": steps == path["chosen"]})
