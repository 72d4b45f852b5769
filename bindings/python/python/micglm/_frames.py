"""Names the columns of data frames and arrays, and matches their rows."""

from collections.abc import Collection, Mapping
from numbers import Integral
from typing import Any, TypeGuard

import numpy as np
import pandas as pd

from ._columns import Part, column, fields_of, library_of, numbers
from ._native import MICError


def labelled(data: Any) -> list[tuple[object, Any]] | None:
    """Each column of a frame or a mapping, with its label. A matrix has none."""
    if isinstance(data, pd.DataFrame | Mapping):
        return list(data.items())
    if fields_of(data):
        return [(name, data[name]) for name in fields_of(data)]
    if library_of(data) == "polars":
        if not hasattr(data, "get_columns"):
            raise MICError("the data must be a DataFrame; a LazyFrame gives one with collect()")
        return [(series.name, series) for series in data.get_columns()]
    if library_of(data) == "pyarrow" and hasattr(data, "column_names"):
        # A table that came from pandas stores the frame's index as columns.
        index = (data.schema.pandas_metadata or {}).get("index_columns", [])
        columns = zip(data.column_names, data.columns, strict=True)
        return [(name, values) for name, values in columns if name not in index]
    return None


def _is_number(label: object) -> TypeGuard[int]:
    return isinstance(label, Integral) and not isinstance(label, bool)


def _is_unnamed(data: object) -> bool:
    """Whether it is a frame with the labels 0, 1, 2… that pandas gives to an array's columns."""
    if not (isinstance(data, pd.DataFrame) and isinstance(data.columns, pd.RangeIndex)):
        return False
    return bool(data.columns.equals(pd.RangeIndex(data.shape[1])))


def table(data: Any, order: list[str] | None = None, known: Collection[str] = ()) -> list[Part]:
    """The columns of a frame, a mapping or a matrix.

    A matrix's have the names in `order`, or else x1, x2…. `known` are the names that a fitted
    model has, which say what a label that is a number stands for.
    """
    columns = labelled(data)
    if columns is None:
        return _of_matrix(data, order)
    places = [label for label, _ in columns if _is_number(label)]
    if not any(str(place) in known for place in places):
        if _is_unnamed(data):
            return _of_matrix(data, order)
        # These are an unnamed frame's columns, which keep their labels when they are moved.
        names = {place: f"x{place + 1}" for place in places}
        is_place = (0 <= place < len(columns) or names[place] in known for place in places)
        is_taken = any(label in names.values() for label, _ in columns)
        if any(name in known for name in names.values()) and all(is_place) and not is_taken:
            columns = [(names[at] if _is_number(at) else at, values) for at, values in columns]
    return [column(str(label), values) for label, values in columns]


def _of_matrix(data: Any, names: list[str] | None) -> list[Part]:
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
        return [(names, numbers(matrix))]
    columns = zip(names, pd.DataFrame(matrix).items(), strict=True)
    return [column(name, values) for name, (_, values) in columns]


def names_of(parts: list[Part]) -> list[str]:
    """The name of each column."""
    each = (part[0] for part in parts)
    return [name for names in each for name in ([names] if isinstance(names, str) else names)]


def name_for(option: str) -> str:
    """The column for an option's values, which no column of new data will be mistaken for."""
    return f"({option})"


def place_of(series: Any, data: Any) -> int | None:
    """The number of the frame's column that has this series' label and values, if there is one."""
    if not hasattr(series, "equals"):
        return None
    for place, (label, values) in enumerate(labelled(data) or ()):
        # An Arrow column has no label, so it is known by its values alone.
        has_label = getattr(series, "name", label) == label
        if has_label and isinstance(values, type(series)) and series.equals(values):
            return place
    return None


def _index_of(values: object) -> "pd.Index[Any] | None":
    if isinstance(values, pd.Series | pd.DataFrame):
        return values.index
    return pd.Series(values).index if isinstance(values, Mapping) else None


def aligned(data: Any) -> Any:
    """A mapping of series with their rows matched by label, as `pandas.DataFrame` matches them.

    Other data are returned as they are. So is a mapping in which some rows have no label of their
    own, and `check_indexes` refuses that if its series disagree.
    """
    if not isinstance(data, Mapping):
        return data
    if any(isinstance(values, pd.DataFrame) for values in data.values()):
        return data
    indexes = [index for index in map(_index_of, data.values()) if index is not None]
    can_align = len(indexes) == len(data) and all(index.is_unique for index in indexes)
    if not can_align or all(index.equals(indexes[0]) for index in indexes):
        return data
    return dict(pd.DataFrame(dict(data)).items())


def check_indexes(data: Any, given: Mapping[str, object]) -> None:
    """Rows are matched by position, which must not contradict pandas' labels.

    `given` has the values of options, such as the response and the weights.
    """
    if isinstance(data, Mapping):
        inputs = {f'"{name}"': values for name, values in data.items()}
        way_out = "make one frame of them, which matches rows by label"
    else:
        inputs, way_out = {"the data": data}, "align them"
    inputs |= {f"`{name}`": values for name, values in given.items()}
    indexes = [(name, at) for name in inputs if (at := _index_of(inputs[name])) is not None]
    for name, index in indexes[1:]:
        first, expected = indexes[0]
        if not index.equals(expected):
            raise MICError(
                f"{name} has another index than {first}; {way_out}, or pass its to_numpy() to "
                "match them by position"
            )
