"""What scikit-learn's conventions make of X, y and `sample_weight`."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils.validation import _check_sample_weight

from . import _columns, _frames
from ._columns import Numbers
from ._native import MICError
from ._warnings import warn

# Whole numbers are taken for classes if they have at most so many values, or each has so many rows.
_FEW_CLASSES, _ROWS_OF_A_CLASS = 10, 5

# Whole weights whose mean is over this may well be a survey's.
_LARGE_WEIGHT = 5


def as_frame(x: Any) -> Any:
    """An Arrow table as a pandas frame, which every version of scikit-learn knows."""
    if _columns.library_of(x) != "pyarrow" or (columns := _frames.labelled(x)) is None:
        return x
    frame = pd.DataFrame(
        {at: pd.arrays.ArrowExtensionArray(values) for at, (_, values) in enumerate(columns)}
    )
    return frame.set_axis([name for name, _ in columns], axis=1)


def columns_of(x: Any) -> list[Any]:
    """The columns of a frame or a matrix, without an index."""
    columns = _frames.labelled(x) or pd.DataFrame(x).items()
    return [values.array if isinstance(values, pd.Series) else values for _, values in columns]


def factors_of(x: Any) -> list[int]:
    """The numbers of a frame's columns that are categories, or text other than numerals."""
    if not hasattr(x, "columns"):
        return []
    return [place for place, values in enumerate(columns_of(x)) if _is_factor(values)]


def _is_factor(values: Any) -> bool:
    if _columns.is_categorical(values):
        return True
    array = np.asarray(values)
    if array.dtype.kind not in "OU" or pd.api.types.infer_dtype(array) != "string":
        return False
    return bool(pd.to_numeric(pd.Series(array).dropna(), errors="coerce").isna().any())


def check_order(inputs: Mapping[str, object]) -> None:
    """Refuses rows that pandas would pair in one way and scikit-learn in another.

    An index with other labels is ignored, as a step of a pipeline may have numbered the rows anew.
    """
    indexes = [(n, v.index) for n, v in inputs.items() if isinstance(v, pd.Series | pd.DataFrame)]
    for at, (name, index) in enumerate(indexes):
        for other, expected in indexes[:at]:
            has_same_labels = index.isin(expected).all() and expected.isin(index).all()
            if has_same_labels and len(index) == len(expected) and not index.equals(expected):
                raise MICError(
                    f"`{name}` has the index of `{other}` in another order; align them, or pass "
                    "its to_numpy() to match them by position"
                )


def weighting(sample_weight: Any, rows: int, meaning: str | None) -> dict[str, Any]:
    """The options `weights` and `weights_as`. `meaning` is the latter, if the user has set it.

    A criterion weighs the likelihood against a penalty, so the weights' scale matters. Whole
    numbers repeat rows, as they do throughout scikit-learn. Other weights, such as boosting's,
    count only by their ratios, and are scaled so that the data weigh as much as their rows.
    """
    if sample_weight is None:
        return {"weights": None, "weights_as": None}
    weights = _check_sample_weight(sample_weight, np.empty((rows, 0)), ensure_non_negative=True)
    if not weights.any():
        raise MICError("every sample weight is zero")
    if meaning is None and (weights == np.round(weights)).all():
        meaning = "frequency"
        if (mean := weights.mean()) > _LARGE_WEIGHT:
            message = (
                f"each row counts as {mean:.3g} observations on average, and if it is only one, "
                'noise is selected; a survey\'s weights need weights_as="sampling", and '
                'weights_as="frequency" keeps this fit'
            )
            warn("large-weights", message)
    elif meaning is None:
        weights = weights / weights[weights > 0].mean()
    return {"weights": weights, "weights_as": meaning}


def counts_of(y: Any, weights: Numbers | None) -> "pd.Series[float]":
    """The weight of each value of y, less those that have none."""
    values, codes = np.unique(y, return_inverse=True)
    counts = pd.Series(np.bincount(codes, weights), values, dtype=float)
    return counts[counts > 0]


def look_like_classes(counts: "pd.Series[float]") -> bool:
    """Whether numbers with these `counts_of` are more likely codes than quantities."""
    values = counts.index.to_numpy(float)
    is_few = len(counts) <= _FEW_CLASSES or counts.min() >= _ROWS_OF_A_CLASS
    return bool(is_few and (values == np.round(values)).all())
