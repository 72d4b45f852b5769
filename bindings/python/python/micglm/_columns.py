"""Turns one column, of any library, into what the compiled part takes."""

from collections.abc import Iterable, Set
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


def library_of(value: object) -> str:
    """The package that defines a value's type. This imports neither polars nor pyarrow."""
    return type(value).__module__.partition(".")[0]


def is_categorical(values: Any) -> bool:
    """Whether a column's type says that it holds categories, even if they are numbers."""
    dtype = getattr(values, "dtype", None)
    if library_of(values) == "polars":
        import polars as pl

        return isinstance(dtype, pl.Enum | pl.Categorical)
    if library_of(values) == "pyarrow" or isinstance(dtype, pd.ArrowDtype):
        import pyarrow as pa

        return bool(pa.types.is_dictionary(getattr(dtype, "pyarrow_dtype", None) or values.type))
    return isinstance(dtype, pd.CategoricalDtype)


def label(value: object) -> str:
    """A category as text. 2.0 is "2", as it is in a file and in R."""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        return str(int(value))
    return str(value)


def numbers(values: Any) -> Numbers:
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
    if is_categorical(series):
        import pyarrow as pa

        return _of_arrow(name, pa.array(series))
    kind = pd.api.types.infer_dtype(series, skipna=True)
    if kind in _NUMERIC or series.isna().all():
        values = numbers(series.to_numpy(np.float64, na_value=np.nan))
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


def _of_arrow(name: str, array: Any) -> Part:
    import pyarrow as pa

    if pa.types.is_floating(array.type) or (
        pa.types.is_integer(array.type) and not array.null_count
    ):
        return column(name, array.to_numpy(zero_copy_only=False))
    if not is_categorical(array):
        return _of_pandas(name, pd.Series(array.to_pylist(), dtype=object))
    # Each chunk has a dictionary of its own, in which a value may be null or repeated.
    levels: dict[object, int] = {}
    codes = [np.empty(0, np.int64)]
    for chunk in getattr(array, "chunks", [array]):
        values = chunk.dictionary.to_pylist()
        recoded = [-1 if pd.isna(v) else levels.setdefault(v, len(levels)) for v in values]
        indices = chunk.indices.cast(pa.int64()).fill_null(-1).to_numpy()
        codes.append(np.array([*recoded, -1])[indices])
    return _labels(name, levels, np.concatenate(codes), True)


def column(name: str, values: Any) -> Part:
    """A value for each row, in any one-dimensional container."""
    is_sequence = hasattr(values, "__len__") and not isinstance(values, str | Set)
    if getattr(values, "ndim", 1) != 1 or not is_sequence:
        raise MICError(f'"{name}" must have one dimension, with a value for each row')
    if fields_of(values) or hasattr(values, "columns"):
        raise MICError(f'"{name}" must be one column, not a frame')
    if isinstance(values, np.ndarray) and values.dtype.kind == "f":
        return (name, numbers(values))
    if library_of(values) == "polars":
        return _of_polars(name, values)
    if library_of(values) == "pyarrow":
        return _of_arrow(name, values)
    return _of_pandas(name, pd.Series(values))


def fields_of(values: object) -> tuple[str, ...]:
    """The names in a structured array. Anything else has none."""
    return (values.dtype.names or ()) if isinstance(values, np.ndarray) else ()


def outcomes(y: Any) -> tuple[Numbers, Numbers]:
    """The times and the 0/1 events of a structured array such as scikit-survival's y."""
    events = [name for name in fields_of(y) if y.dtype[name].kind == "b"]
    times = [name for name in fields_of(y) if y.dtype[name].kind in "fiu"]
    if y.ndim != 1 or (len(fields_of(y)), len(events), len(times)) != (2, 1, 1):
        raise MICError(
            "a structured y must have one dimension and two fields, as in scikit-survival: a truth "
            f"value for the event, and a number for the time. This one has {y.dtype}"
        )
    return numbers(y[times[0]]), numbers(y[events[0]])
