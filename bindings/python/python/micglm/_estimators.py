"""Estimators for scikit-learn. Their parameters are the options of `fit`."""

import inspect
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
from sklearn.feature_selection import SelectorMixin
from sklearn.utils import _safe_indexing, check_array, check_consistent_length, check_X_y
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import check_is_fitted, validate_data

from . import _columns, _fit, _inputs, _native
from ._columns import Numbers
from ._model import Model
from ._native import MICError
from ._warnings import warn

# x, y and sample_weight are these.
_SUPPLIED = ("response", "formula", "weights", "event")
_STATUS = ("status", "censored")
# A search over parameters would spend most of its time on intervals that nobody reads.
_DEFAULTS = {name: None for name in _fit.ARGUMENTS if name not in _SUPPLIED} | {"selective": False}

# The linear predictor at a probability of one half, for the links at which that is not 0.
_EVEN_ODDS = {"cloglog": math.log(math.log(2)), "log": math.log(0.5), "identity": 0.5}


@dataclass(frozen=True)
class _Sample:
    """The checked arguments of an estimator's `fit`."""

    x: Any
    y: NDArray[Any]
    # The options `weights` and `weights_as`.
    weighting: dict[str, Any]


class _Estimator(BaseEstimator):  # type: ignore[misc]
    """Fits columns that have a frame's names, or else x0, x1… as in scikit-learn."""

    family: str | None
    weights_as: str | None
    model_: Model
    # A pandas frame's labels, and the numbers of the columns that are factors.
    _labels: "pd.Index[Any] | None" = None
    _factors: Sequence[int] = ()

    def __init__(self, **options: Any) -> None:
        if unknown := options.keys() - _DEFAULTS.keys():
            raise TypeError(f"{type(self).__name__} has no parameter {min(unknown)!r}")
        for name, value in (_DEFAULTS | options).items():
            setattr(self, name, value)

    def __init_subclass__(cls, **arguments: Any) -> None:
        super().__init_subclass__(**arguments)
        cls.__doc__ = f"{inspect.getdoc(cls)}\n\n{_fit.describe(_DEFAULTS)}"

    def _names(self) -> list[str]:
        names = getattr(self, "feature_names_in_", None)
        return [f"x{j}" for j in range(self.n_features_in_)] if names is None else list(names)

    def _sample(self, x: Any, y: Any, sample_weight: Any, y_numeric: bool = False) -> _Sample:
        """Checks the arguments of `fit`, and notes what the columns are."""
        _inputs.check_order({"X": x, "y": y, "sample_weight": sample_weight} | self.get_params())
        x = _inputs.as_frame(x)
        validate_data(self, x, y, skip_check_array=True)
        self._labels = x.columns if isinstance(x, pd.DataFrame) else None
        self._factors = _inputs.factors_of(x)
        is_survival = bool(_columns.fields_of(y))
        numeric, target = check_X_y(
            self._numeric(x),
            _columns.outcomes(y)[0] if is_survival else y,
            ensure_min_samples=3,
            y_numeric=y_numeric,
            estimator=self,
        )
        self.n_features_in_ = numeric.shape[1]
        weighting = _inputs.weighting(sample_weight, len(numeric), self.weights_as)
        return _Sample(self._with_factors(numeric, x), y if is_survival else target, weighting)

    def _numeric(self, x: Any) -> Any:
        """For scikit-learn's checks, `x` with each factor as 0, or as NaN where it is missing."""
        if not self._factors:
            return x
        columns = _inputs.columns_of(x)
        for place in self._factors:
            columns[place] = np.where(pd.isna(np.asarray(columns[place])), np.nan, 0)
        if _columns.library_of(x) == "polars":
            columns = [np.asarray(values) for values in columns]
        return pd.DataFrame(dict(enumerate(columns)))

    def _with_factors(self, numeric: Numbers, x: Any) -> Any:
        """The checked `numeric` columns, with the factors of `x` back in their places."""
        if not self._factors:
            return numeric
        columns, given = list(numeric.T), _inputs.columns_of(x)
        for place in self._factors:
            columns[place] = given[place]
        return dict(zip(self._names(), columns, strict=True))

    def _in_order(self, x: Any) -> Any:
        """A frame's columns in the fit's order. scikit-learn checks only labels that are text."""
        check_is_fitted(self)
        x, labels = _inputs.as_frame(x), self._labels
        if labels is None or hasattr(self, "feature_names_in_") or not isinstance(x, pd.DataFrame):
            return x
        if x.columns.equals(labels):
            return x
        if not labels.is_unique or len(x.columns) != len(labels) or set(x.columns) != set(labels):
            raise MICError(
                "X has other columns than the fit had; to match them by position, pass an array"
            )
        return x.loc[:, labels]

    def _model(self, sample: _Sample, y: Any, family: str | None = None) -> Model:
        """The model of `y`. Its `family` is for an estimator that has not been given one."""
        options = {name: getattr(self, name) for name in _DEFAULTS}
        for name, value in options.items():
            if isinstance(value, pd.Series) and _fit.holds_values(name, value):
                options[name] = value.array
        is_survival = _columns.fields_of(y) or any(options.get(n) is not None for n in _STATUS)
        options["family"] = options["family"] or (None if is_survival else family)
        if not options["selective"] and not _native.has_selective(str(options["method"] or "mic")):
            options["selective"] = None
        options |= sample.weighting | {"response": y}
        return _fit.analyse(sample.x, options, names=self._names())

    def _slopes(self) -> Numbers:
        """A column that is selected as a factor or in a product alone has no slope of its own."""
        slopes = dict.fromkeys(self.model_.variables, np.nan) | self.model_.coefficients
        return np.array([slopes.get(name, 0.0) for name in self._names()])

    def _predict(self, x: Any, scale: Any = "response") -> Numbers:
        x = self._in_order(x)
        if not self._factors:
            return self.model_.predict(validate_data(self, x, reset=False), scale)
        validate_data(self, x, reset=False, skip_check_array=True)
        numeric = check_array(self._numeric(x), estimator=self, input_name="X")
        return self.model_.predict(self._with_factors(numeric, x), scale)


# scikit-learn reads an estimator's parameters from this signature.
_Estimator.__init__.__signature__ = inspect.Signature(  # type: ignore[attr-defined]
    [inspect.Parameter("self", inspect.Parameter.POSITIONAL_OR_KEYWORD)]
    + [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default)
        for name, default in _DEFAULTS.items()
    ]
)


class MICRegressor(RegressorMixin, _Estimator):  # type: ignore[misc]
    """A sparse regression, which is linear unless `family` says otherwise.

    With scikit-survival's structured y it is a Cox model.

    After `fit` it has `coef_` and `intercept_`, and the whole `micglm.Model` as `model_`.
    `selective` is False unless set.
    """

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> "MICRegressor":
        """Selects columns and fits them. Whole weights repeat rows, and others are relative."""
        sample = self._sample(X, y, sample_weight, y_numeric=True)
        self.model_ = self._model(sample, sample.y, "gaussian")
        self.coef_ = self._slopes()
        self.intercept_ = self.model_.coefficients.get("intercept", 0.0)
        return self

    def predict(self, X: Any) -> Numbers:
        """The mean in each row, or a Cox model's relative risk."""
        return self._predict(X)

    def score(self, X: Any, y: Any, sample_weight: Any = None) -> float:
        """R², or for a structured y Harrell's concordance."""
        _inputs.check_order({"X": X, "y": y, "sample_weight": sample_weight})
        if not _columns.fields_of(y):
            return float(super().score(X, y, sample_weight))
        check_consistent_length(X, y, sample_weight)
        weights = np.ones(len(y)) if sample_weight is None else np.asarray(sample_weight, float)
        return _concordance(self._predict(X, "link"), *_columns.outcomes(y), weights)


def _concordance(risks: Numbers, times: Numbers, events: Numbers, weights: Numbers) -> float:
    """Of the pairs in which one row is known to fail first, the share in which it has more risk."""
    agreeing = pairs = 0.0
    for row in np.flatnonzero(events):
        outlives = (times > times[row]) | ((times == times[row]) & (events == 0))
        agreement = (np.sign(risks[row] - risks[outlives]) + 1) / 2
        agreeing += weights[row] * (weights[outlives] @ agreement)
        pairs += weights[row] * weights[outlives].sum()
    if pairs == 0:
        raise MICError("there is no concordance, as no row is known to outlive another")
    return float(agreeing / pairs)


class MICClassifier(ClassifierMixin, _Estimator):  # type: ignore[misc]
    """A sparse logistic regression for two classes. `OneVsRestClassifier` extends it to more.

    After `fit` it has `classes_`, `coef_` and `intercept_`, and the whole `micglm.Model` as
    `model_`. `selective` is False unless set.
    """

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> "MICClassifier":
        """Selects columns and fits them. Whole weights repeat rows, and others are relative."""
        if _columns.fields_of(y):
            raise MICError("a structured y has no classes; MICRegressor and MICSelector take one")
        sample = self._sample(X, y, sample_weight)
        check_classification_targets(sample.y)
        classes, codes = np.unique(sample.y, return_inverse=True)
        if len(classes) > 2:
            raise MICError(
                f"Only binary classification is supported. y has {len(classes)} classes, so wrap "
                "this estimator in OneVsRestClassifier"
            )
        if len(_inputs.counts_of(codes, sample.weighting["weights"])) < 2:
            raise MICError("y has only one class among the rows that count")
        self.model_ = self._model(sample, codes, "binomial")
        if self.model_.event is None:
            raise MICError(f"the {self.model_.family} family gives no probability of a class")
        self.classes_ = classes
        self.coef_ = self._slopes()[np.newaxis]
        self.intercept_ = np.array([self.model_.coefficients["intercept"]])
        return self

    def decision_function(self, X: Any) -> Numbers:
        """The linear predictor less its value at even odds, so positive for `classes_[1]`."""
        return self._predict(X, "link") - _EVEN_ODDS.get(self.model_.link or "logit", 0.0)

    def predict_proba(self, X: Any) -> Numbers:
        """The probability of each of `classes_`."""
        # The log and identity links can leave the range on new rows.
        event = np.clip(self._predict(X), 0, 1)
        return np.column_stack([1 - event, event])

    def predict(self, X: Any) -> NDArray[Any]:
        """The likelier class."""
        is_event = self.decision_function(X) > 0
        return np.asarray(self.classes_[is_event.astype(int)])

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        return tags


class MICSelector(SelectorMixin, _Estimator):  # type: ignore[misc]
    """Keeps the columns that a method selects.

    Unless `family` is set, it is binomial for classes, Cox for scikit-survival's structured y, and
    otherwise Gaussian. Of three or more classes each is fitted against the rest, and a column is
    kept if any fit selects it.

    After `fit` it has `support_`, and each fit's `micglm.Model` in `models_`. The first is also
    `model_`. `selective` is False unless set.
    """

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> "MICSelector":
        """Selects columns. Whole weights repeat rows, and others are relative."""
        sample = self._sample(X, y, sample_weight)
        if classes := self._classes(sample, _columns.is_categorical(y)):
            self.models_ = [self._model(sample, sample.y == c, "binomial") for c in classes]
        else:
            self.models_ = [self._model(sample, sample.y)]
        self.model_ = self.models_[0]
        used = {name for model in self.models_ for name in model.variables}
        self.support_ = np.array([name in used for name in self._names()])
        return self

    def _classes(self, sample: _Sample, is_categorical: bool) -> list[Any]:
        """The classes of y, if it has more than two."""
        has_other_parts = any(getattr(self, n, None) is not None for n in ("trials", *_STATUS))
        if self.family not in (None, "binomial") or has_other_parts or _columns.fields_of(sample.y):
            return []
        counts = _inputs.counts_of(sample.y, sample.weighting["weights"])
        if len(counts) <= 2:
            return []
        if is_categorical or pd.api.types.infer_dtype(sample.y) == "string":
            return list(counts.index)
        if not _inputs.look_like_classes(counts):
            return []
        if self.family is None:
            message = (
                f"y has {len(counts)} whole values, which are taken as classes; `family` settles "
                'that: "binomial" for classes, and "gaussian" or "poisson" for quantities'
            )
            warn("doubtful-classes", message)
        return list(counts.index)

    def transform(self, X: Any) -> Any:
        """The selected columns. They stay a frame if there are factors, which need their dtype."""
        x = self._in_order(X)
        if not (self._factors and hasattr(x, "columns")):
            return super().transform(x)
        validate_data(self, x, reset=False, skip_check_array=True)
        return _safe_indexing(x, self.get_support(indices=True), axis=1)

    def _get_support_mask(self) -> NDArray[np.bool_]:
        check_is_fitted(self)
        return self.support_

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags
