"""Estimators for scikit-learn. Their parameters are the options of `fit`."""

import inspect
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray
from sklearn.base import BaseEstimator, ClassifierMixin, RegressorMixin
from sklearn.feature_selection import SelectorMixin
from sklearn.utils.multiclass import check_classification_targets
from sklearn.utils.validation import _check_sample_weight, check_is_fitted, validate_data

from . import _fit, _native
from ._frames import Numbers
from ._native import MICError

# x, y and sample_weight are these.
_SUPPLIED = ("response", "weights", "event")
# A search over parameters would spend most of its time on intervals that nobody reads.
_DEFAULTS = {name: None for name in _fit.ARGUMENTS if name not in _SUPPLIED} | {"selective": False}

Estimator = TypeVar("Estimator", bound="_Estimator")


class _Estimator(BaseEstimator):  # type: ignore[misc]
    """Fits numeric columns, which have a frame's names, or else x0, x1… as in scikit-learn."""

    _family: str | None = None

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

    def _validate(self, x: Any, y: Any, **checks: bool) -> tuple[Any, Any]:
        checked: tuple[Any, Any] = validate_data(self, x, y, ensure_min_samples=3, **checks)
        return checked

    def _fit(self: Estimator, x: Any, y: Any, weights: Any) -> Estimator:
        options = {name: getattr(self, name) for name in _DEFAULTS}
        options["family"] = options["family"] or self._family
        if not options["selective"] and not _native.has_selective(str(options["method"] or "mic")):
            options["selective"] = None
        if weights is not None:
            options["weights"] = _check_sample_weight(weights, x, ensure_non_negative=True)
        else:
            options["weights_as"] = None
        self.model_ = _fit.analyse(x, options | {"response": y}, names=self._names())
        return self

    def _slopes(self) -> Numbers:
        """A column that is selected as a factor or in a product alone has no slope of its own."""
        slopes = dict.fromkeys(self.model_.variables, np.nan) | self.model_.coefficients
        return np.array([slopes.get(name, 0.0) for name in self._names()])

    def _predict(self, x: Any, scale: Any = "response") -> Numbers:
        check_is_fitted(self)
        return self.model_.predict(validate_data(self, x, reset=False), scale)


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

    After `fit` it has `coef_` and `intercept_`, and the whole `micglm.Model` as `model_`.
    `selective` is False unless set.
    """

    _family = "gaussian"

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> "MICRegressor":
        """Selects columns and fits them. `weights_as` says what a weight means."""
        self._fit(*self._validate(X, y, y_numeric=True), sample_weight)
        self.coef_ = self._slopes()
        self.intercept_ = self.model_.coefficients.get("intercept", 0.0)
        return self

    def predict(self, X: Any) -> Numbers:
        """The mean in each row."""
        return self._predict(X)


class MICClassifier(ClassifierMixin, _Estimator):  # type: ignore[misc]
    """A sparse logistic regression for two classes. `OneVsRestClassifier` extends it to more.

    After `fit` it has `classes_`, `coef_` and `intercept_`, and the whole `micglm.Model` as
    `model_`. `selective` is False unless set.
    """

    _family = "binomial"

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> "MICClassifier":
        """Selects columns and fits them. `weights_as` says what a weight means."""
        x, y = self._validate(X, y)
        check_classification_targets(y)
        classes, codes = np.unique(y, return_inverse=True)
        if len(classes) > 2:
            raise MICError(f"Only binary classification is supported; y has {len(classes)} classes")
        counted = (
            codes if sample_weight is None else codes[_check_sample_weight(sample_weight, x) != 0]
        )
        if len(np.unique(counted)) < 2:
            raise MICError("y has only one class among the rows that count")
        self._fit(x, codes, sample_weight)
        if self.model_.event is None:
            raise MICError(f"the {self.model_.family} family gives no probability of a class")
        self.classes_ = classes
        self.coef_ = self._slopes()[np.newaxis]
        self.intercept_ = np.array([self.model_.coefficients["intercept"]])
        return self

    def decision_function(self, X: Any) -> Numbers:
        """The linear predictor, which rises with the probability of `classes_[1]`."""
        return self._predict(X, "link")

    def predict_proba(self, X: Any) -> Numbers:
        """The probability of each of `classes_`."""
        event = self._predict(X)
        return np.column_stack([1 - event, event])

    def predict(self, X: Any) -> NDArray[Any]:
        """The likelier class."""
        is_event = self._predict(X) > 0.5
        return np.asarray(self.classes_[is_event.astype(int)])

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.classifier_tags.multi_class = False
        return tags


class MICSelector(SelectorMixin, _Estimator):  # type: ignore[misc]
    """Keeps the columns that a method selects.

    Unless `family` is set, it is binomial for a response with two values and otherwise Gaussian.
    After `fit` it has `support_`, and the whole `micglm.Model` as `model_`. `selective` is False
    unless set.
    """

    def fit(self, X: Any, y: Any, sample_weight: Any = None) -> "MICSelector":
        """Selects columns. `weights_as` says what a weight means."""
        self._fit(*self._validate(X, y), sample_weight)
        used = self.model_.variables
        self.support_ = np.array([name in used for name in self._names()])
        return self

    def _get_support_mask(self) -> NDArray[np.bool_]:
        check_is_fitted(self)
        return self.support_

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = True
        tags.transformer_tags.preserves_dtype = ["float64", "float32"]
        return tags
