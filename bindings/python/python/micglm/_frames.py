"""Turns data frames and arrays into the columns that the compiled part takes."""

from collections.abc import Iterable, Mapping
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._native import MICError

Numbers: TypeAlias = NDArray[np.float64]
# Numbers, a matrix, labels, or a column that cannot be used: `Part` in convert.rs.
Part: TypeAlias = (
    tuple[str, Numbers]
    | tuple[list[str], Numbers]
    | tuple[str, list[str], NDArray[np.int64], bool]
    | tuple[str, int, str]
)

_NUMERIC = {"integer", "floating", "mixed-integer-float", "decimal", "empty"}


def _is_polars(value: object) -> bool:
    return type(value).__module__.partition(".")[0] == "polars"


def label(value: object) -> str:
    """A category as text. 2.0 is "2", as it is in a file and in R."""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value)


def _numbers(values: Any) -> Numbers:
    """Doubles that the compiled part can read in place, with NaN for any that are masked."""
    if np.ma.isMaskedArray(values):
        values = np.ma.filled(values.astype(np.float64), np.nan)
    return np.require(values, np.float64, ["ALIGNED", "ENSUREARRAY"])


def _labels(name: str, levels: Iterable[object], codes: Any, is_in_order: bool) -> Part:
    names = [label(level) for level in levels]
    if len(set(names)) < len(names):
        return (name, len(codes), "has different categories that are the same as text")
    return (name, names, np.asarray(codes, np.int64), is_in_order)


def _of_pandas(name: str, series: "pd.Series[Any]") -> Part:
    if isinstance(series.dtype, pd.CategoricalDtype):
        return _labels(name, series.cat.categories, series.cat.codes, True)
    kind = pd.api.types.infer_dtype(series, skipna=True)
    if kind in _NUMERIC or series.isna().all():
        values = _numbers(series.to_numpy(np.float64, na_value=np.nan))
        is_rounded = kind == "integer" and (np.abs(values) > 2**53).any()
        if is_rounded and pd.Series(values).nunique() < series.nunique():
            fault = "has whole numbers too large to tell apart; if they are labels, make them text"
            return (name, len(series), fault)
        return (name, values)
    if kind in ("string", "boolean"):
        codes, levels = pd.factorize(series)
        return _labels(name, levels, codes, False)
    fault = f"holds {kind} values; make it numbers or categories, or leave it out"
    return (name, len(series), fault)


def _of_polars(name: str, series: Any) -> Part:
    import polars as pl

    if isinstance(series.dtype, pl.Enum):
        codes = series.to_physical().cast(pl.Int64).fill_null(-1).to_numpy()
        return _labels(name, series.dtype.categories, codes, True)
    if series.dtype.is_float() or (series.dtype.is_integer() and not series.has_nulls()):
        return column(name, series.to_numpy())
    return _of_pandas(name, pd.Series(series.to_list(), dtype=object))


def column(name: str, values: Any) -> Part:
    """A value for each row, in any one-dimensional container."""
    if getattr(values, "ndim", 1) != 1 or not hasattr(values, "__len__") or isinstance(values, str):
        raise MICError(f'"{name}" must have one dimension, with a value for each row')
    if isinstance(values, np.ndarray) and values.dtype.kind == "f":
        return (name, _numbers(values))
    if _is_polars(values):
        if not hasattr(values, "dtype"):
            raise MICError(f'"{name}" must be one column, not a frame')
        return _of_polars(name, values)
    return _of_pandas(name, pd.Series(values))


def has_names(data: object) -> bool:
    """Whether the data's columns have names of their own."""
    if isinstance(data, pd.DataFrame):
        return not isinstance(data.columns, pd.RangeIndex)
    is_record = isinstance(data, np.ndarray) and data.dtype.names is not None
    return is_record or isinstance(data, Mapping) or _is_polars(data)


def _named(data: Any) -> Iterable[tuple[object, object]]:
    if isinstance(data, np.ndarray):
        return ((name, data[name]) for name in data.dtype.names or ())
    if _is_polars(data):
        if not hasattr(data, "get_columns"):
            raise MICError("the data must be a DataFrame; a LazyFrame gives one with collect()")
        return ((series.name, series) for series in data.get_columns())
    items: Iterable[tuple[object, object]] = data.items()
    return items


def table(data: Any, names: list[str] | None = None) -> list[Part]:
    """The columns of a frame, a mapping or a matrix. A matrix's have `names`, or else x1, x2…."""
    if has_names(data):
        return [column(str(name), values) for name, values in _named(data)]
    if hasattr(data, "toarray"):
        raise MICError("a sparse matrix is not supported; make it dense with toarray()")
    matrix = data if isinstance(data, pd.DataFrame | np.ndarray) else np.array(data, dtype=object)
    if matrix.ndim != 2:
        raise MICError("the data must be a data frame, or an array with two dimensions")
    width = matrix.shape[1]
    names = [f"x{j + 1}" for j in range(width)] if names is None else names
    if len(names) != width:
        raise MICError(f"the array has {width} columns, and the model was fitted to {len(names)}")
    if isinstance(matrix, np.ndarray) and matrix.dtype.kind in "fiub":
        return [(names, _numbers(matrix))]
    return [column(n, own) for n, (_, own) in zip(names, pd.DataFrame(matrix).items(), strict=True)]


def names_of(parts: list[Part]) -> list[str]:
    """The name of each column."""
    owns = (part[0] for part in parts)
    return [name for own in owns for name in ([own] if isinstance(own, str) else own)]


def name_for(option: str) -> str:
    """The column for an option's values, which no column of new data will be mistaken for."""
    return f"({option})"


def check_index(name: str, values: object, data: object) -> None:
    """Rows are matched by position, which must not contradict pandas' labels."""
    if isinstance(values, pd.Series) and isinstance(data, pd.DataFrame):
        if len(values) == len(data) and not values.index.equals(data.index):
            raise MICError(
                f"`{name}` has another index than the data; align them, or pass its to_numpy()"
            )
