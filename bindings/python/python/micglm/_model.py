"""A fitted model, which is plain data."""

import math
import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from . import _columns, _frames, _native, _paths
from ._columns import Numbers, Part
from ._native import MICError
from ._warnings import warn


@dataclass(frozen=True)
class Summary:
    """The table that `study fit` prints. A terminal shows its `text`, and a notebook its `html`."""

    text: str
    html: str

    def __repr__(self) -> str:
        return self.text.rstrip()

    def _repr_html_(self) -> str:
        return self.html


class Model:
    """What `fit` and `load` return. Every number is in the data's own units.

    With several methods it speaks for the first, and `model["lasso"]` for another. Its summary,
    its data frames and its saved file have them all.
    """

    def __init__(self, outcome: dict[str, Any], columns: list[str] | None, index: int = 0) -> None:
        self._outcome, self._columns, self._index = outcome, columns, index

    def __getitem__(self, method: str) -> "Model":
        if method not in self.methods:
            raise KeyError(f"{method!r} was not fitted; the methods are {', '.join(self.methods)}")
        return Model(self._outcome, self._columns, self.methods.index(method))

    def __repr__(self) -> str:
        selected = ", ".join(self.selected) or "nothing"
        response = self._outcome["saved"].get("response")
        return f"<micglm.Model of {response} ({self.family}): {self.method} selects {selected}>"

    @property
    def details(self) -> dict[str, Any]:
        """The fit as `study fit --json` gives it, with such keys as `lambda` and `theta`."""
        details: dict[str, Any] = self._outcome["saved"]["fits"][self._index]
        return details

    @property
    def method(self) -> str:
        """The method that the model speaks for."""
        return str(self.details["method"])

    @property
    def methods(self) -> list[str]:
        """All that were fitted."""
        return [fit["method"] for fit in self._outcome["saved"]["fits"]]

    @property
    def family(self) -> str:
        """The distribution of the response."""
        return str(self._outcome["saved"]["family"])

    @property
    def link(self) -> str | None:
        """The function of the mean that is linear, if the model names one."""
        link: str | None = self._outcome["saved"].get("link")
        return link

    @property
    def event(self) -> str | None:
        """The value of a binary response, or of a Cox model's status, that is the event."""
        event: str | None = self._outcome["saved"].get("event")
        return event

    @property
    def n(self) -> int:
        """The number of rows that were used, or the sum of their frequency weights."""
        return int(self._outcome["saved"]["n"])

    @property
    def selected(self) -> list[str]:
        """The names that have a nonzero coefficient, less the intercept."""
        return list(self.details["selected"])

    @property
    def selected_terms(self) -> list[str]:
        """The selected terms as they were written, such as `region` or `treated:male`."""
        if "selected_terms" not in self.details:
            raise AttributeError("this saved model does not name its terms; see `selected`")
        return list(self.details["selected_terms"])

    @property
    def variables(self) -> list[str]:
        """The variables of the selected terms, such as `a` and `sex` for "a:sex=male"."""
        return _native.variables(self._outcome["json"], self._index)

    @property
    def coefficients(self) -> dict[str, float]:
        """β by name, with any `intercept` and "zero:" part. It is 0 if a term is not selected."""
        return dict(self.details["coefficients"])

    @property
    def bic(self) -> float:
        """Of the maximum likelihood refit on the selected terms. NaN for a quasi family."""
        return self._number("bic")

    @property
    def log_likelihood(self) -> float:
        """Of the same refit."""
        return self._number("log_likelihood")

    @property
    def deviance(self) -> float:
        """Of the coefficients."""
        return self._number("deviance")

    def _number(self, key: str) -> float:
        value = self.details.get(key)
        return math.nan if value is None else float(value)

    @property
    def warnings(self) -> list[dict[str, str]]:
        """The `name` and `message` of each warning of the fit."""
        return [dict(warning) for warning in self.details["warnings"]]

    @property
    def notes(self) -> list[str]:
        """How the data were prepared: what was guessed, dropped or left out."""
        return list(self._outcome["remarks"])

    @property
    def table(self) -> pd.DataFrame:
        """Every coefficient, as in coefficients.csv. `se` takes the selected model as given."""
        return self._sheet("coefficients")

    @property
    def selective(self) -> pd.DataFrame:
        """The estimates, intervals and p-values that hold given that a term was selected."""
        return self._sheet("selective")

    @property
    def stability(self) -> pd.DataFrame:
        """With `bootstrap`, how often each term is selected, and percentiles of its β."""
        return self._sheet("stability")

    @property
    def paths(self) -> pd.DataFrame:
        """The penalised methods' β at each λ, for the terms that are nonzero at some λ."""
        return _paths.coefficients(self._outcome)

    @property
    def cross_validation(self) -> pd.DataFrame:
        """The penalised methods' mean held-out deviance at each λ, with its standard error."""
        return _paths.curves(self._outcome)

    def _sheet(self, name: str) -> pd.DataFrame:
        columns = self._outcome["sheets"][name]
        kinds = {key: str if key in ("method", "term") else float for key in columns}
        return pd.DataFrame({key: pd.Series(own, dtype=kinds[key]) for key, own in columns.items()})

    def summary(self) -> Summary:
        """The table that `study fit` prints."""
        return Summary(self._outcome["text"], self._outcome["html"])

    def predict(
        self,
        data: Any,
        scale: Literal["response", "link", "zero"] = "response",
        *,
        offset: Any = None,
        relative_to: Literal["zeros", "means"] = "zeros",
        strata: Any = None,
    ) -> Numbers:
        """The mean in each row, the linear predictor, or the probability of a structural zero.

        A Cox model's mean is the risk relative to a row of zeros. With `relative_to="means"` it is
        relative to the means of the row's stratum, as in R, and the data need the strata too.

        A frame needs only the columns of the selected terms and of the offset. An array needs all
        that the model was fitted to, in their order. A row that lacks a value gets NaN. `offset`
        and `strata` are for a model whose own were given as values.
        """
        if scale not in ("response", "link", "zero"):
            raise MICError(f'`scale` cannot be {scale!r}: expected "response", "link" or "zero"')
        given = {"offset": offset}
        if relative_to == "means" or strata is not None:
            given["strata"] = strata
        return self._predict(self._table(data, **given), scale, [], str(relative_to))

    def predict_survival(
        self, data: Any, times: Any, *, offset: Any = None, strata: Any = None
    ) -> Numbers:
        """A Cox model's probability of no event, with a column for each of the `times`.

        It is NaN past the longest follow-up in the row's stratum. The data are as for `predict`,
        with the strata too. `strata` is for a model whose own were given as values.
        """
        try:
            times = [float(time) for time in np.atleast_1d(times)]
        except (TypeError, ValueError):
            raise MICError("`times` must be a number, or a list of them") from None
        parts = self._table(data, offset=offset, strata=strata)
        values = self._predict(parts, "survival", times, "zeros")
        return values.reshape(len(times), len(values) // len(times)).T

    def _predict(self, parts: list[Part], scale: str, times: list[float], origin: str) -> Numbers:
        json = self._outcome["json"]
        values, warnings = _native.predict(json, self._index, parts, scale, times, origin)
        for warning in warnings:
            warn(warning["name"], warning["message"])
        return values

    def _table(self, data: Any, **given: Any) -> list[Part]:
        """The data's columns, and those that stand for an option's values."""
        _frames.check_indexes(data, given)
        saved = self._outcome["saved"]
        names = {
            "offset": [saved["offset"]["column"]] if saved.get("offset") else [],
            "strata": [own["name"] for own in saved.get("strata", [])],
        }
        variables = [
            variable["basis"]["of"] if "basis" in variable else variable["name"]
            for term in saved["terms"]
            for variable in term
        ]
        known = self._columns or [*variables, *names["offset"], *names["strata"]]
        parts = _frames.table(data, self._columns, set(known))
        for option, values in given.items():
            name = _frames.name_for(option)
            if (values is not None) != (name in names[option]):
                verb = "needed, as the fit was" if values is None else "only for a fit that was"
                raise MICError(f"`{option}` is {verb} given its values")
            if values is not None:
                parts.append(_columns.column(name, values))
        return parts

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the JSON that `load`, R's `read_mic` and `study predict` read."""
        Path(path).write_text(self._outcome["json"], encoding="utf-8")


def load(path: str | os.PathLike[str]) -> Model:
    """Reads a model that `Model.save`, R's `write_mic` or `study fit --out` wrote."""
    path = Path(path)
    path = path / "model.json" if path.is_dir() else path
    try:
        text = path.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError:
        raise MICError(f"{path} is not a saved model (it is not text)") from None
    return Model(_native.open(text, str(path)), None)
