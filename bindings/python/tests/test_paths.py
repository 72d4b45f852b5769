"""The penalised paths as data frames, with the user's own folds and penalty factors."""

import pickle

import micglm
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from sklearn.linear_model import Lasso

COLUMNS, FACTORS, LAMBDAS = ["a", "b", "noise"], np.array([2.0, 0.5, 1.0]), [0.4, 0.1, 0.01]
FOLDS = np.arange(150) % 5

# So short a path can have its least deviance at its end.
pytestmark = pytest.mark.filterwarnings("ignore:.*at the end of the path")


def lasso(x, y, penalty):
    """scikit-learn's intercept and slopes, with each standardised column over its factor."""
    scale = x.std(axis=0) * FACTORS
    fit = Lasso(alpha=penalty, tol=1e-12).fit(x / scale, y)
    return np.r_[fit.intercept_, fit.coef_ / scale]


def test_the_frames_have_the_lasso_of_the_given_folds_and_factors(trial):
    x, y = trial[COLUMNS].to_numpy(), trial.y.to_numpy()
    model = micglm.fit(
        trial[COLUMNS], y, method="lasso", lambdas=LAMBDAS, fold_id=FOLDS, penalty_factor=FACTORS
    )
    paths, curve = model.paths, model.cross_validation
    assert list(paths) == ["method", "step", "lambda", "term", "beta", "chosen"]
    assert list(curve) == ["method", "step", "lambda", "deviance", "se", "size", "chosen"]
    assert list(curve["lambda"]) == LAMBDAS
    wide = paths.pivot(index="step", columns="term", values="beta")[["intercept", *COLUMNS]]
    for step, penalty in enumerate(np.array(LAMBDAS) * y.std(ddof=1)):
        assert_allclose(wide.iloc[step], lasso(x, y, penalty), atol=1e-6)
        errors = []
        for fold in range(5):
            beta = lasso(x[fold != FOLDS], y[fold != FOLDS], penalty)
            errors.append(np.mean((y - beta[0] - x @ beta[1:])[fold == FOLDS] ** 2))
        assert_allclose(curve.deviance[step], np.mean(errors), rtol=1e-5)
        assert_allclose(curve.se[step], np.std(errors, ddof=1) / np.sqrt(5), rtol=1e-5)
    assert list(curve.index[curve.chosen]) == [curve.deviance.idxmin()]
    pd.testing.assert_frame_equal(pickle.loads(pickle.dumps(model)).paths, paths)


@pytest.mark.parametrize("contain", [dict, pd.Series])
def test_factors_go_by_name_and_folds_by_column(trial, contain):
    options = {"method": ["mic", "lasso", "ridge"], "lambdas": LAMBDAS}
    listed = micglm.fit(trial[COLUMNS], trial.y, fold_id=FOLDS, penalty_factor=FACTORS, **options)
    rows, factors = trial[[*COLUMNS, "y"]].assign(k=FOLDS), contain({"b": 0.5, "a": 2})
    named = micglm.fit("y ~ .", rows, fold_id="k", penalty_factor=factors, **options)
    assert list(named.paths.method.unique()) == ["lasso", "ridge"]
    pd.testing.assert_frame_equal(named.paths, listed.paths)
    pd.testing.assert_frame_equal(named.cross_validation, listed.cross_validation)


def test_what_is_missing_or_unclear_is_an_error(trial, tmp_path):
    by_bic = micglm.fit("y ~ a + noise", trial, method="lasso", tuning="bic")
    by_bic.save(tmp_path / "model.json")
    for call, message in [
        (lambda: by_bic.cross_validation, "not chosen by cross-validation"),
        (lambda: micglm.load(tmp_path).paths, "loaded from a file"),
        (lambda: micglm.fit("y ~ a", trial).paths, "only a penalised method"),
        (lambda: micglm.fit("y ~ a + b", trial, penalty_factor=[1, 2]), "the terms' names"),
        (lambda: micglm.fit("y ~ a", trial, penalty_factor={"a": None}), "must be a number"),
    ]:
        with pytest.raises(micglm.MICError, match=message):
            call()
