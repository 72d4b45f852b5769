import pickle

import micglm
import numpy as np
import pytest
from micglm import MICClassifier, MICRegressor, MICSelector
from numpy.testing import assert_allclose
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

EXPECTED_FAILURES = {
    "check_sample_weight_equivalence_on_dense_data": (
        "a weight is a precision, as in R's glm, unless weights_as='frequency': BIC counts the "
        "rows, so repeating one is not the same as weighting it"
    ),
}


@pytest.fixture
def x(trial):
    return trial[["noise", "a", "dose", "b"]]


@pytest.mark.filterwarnings("ignore::micglm.MICWarning")
@pytest.mark.parametrize("estimator", [MICRegressor, MICClassifier, MICSelector])
def test_scikit_learns_checks_pass(estimator):
    results = check_estimator(estimator(), expected_failed_checks=EXPECTED_FAILURES, on_fail=None)
    failed = {own["check_name"]: own["exception"] for own in results if own["status"] == "failed"}
    assert failed == {} and len(results) > 40


@pytest.mark.filterwarnings("ignore:.*repeat")
@pytest.mark.parametrize("estimator", [MICRegressor, MICClassifier])
def test_frequency_weights_are_repeated_rows(estimator, x, trial):
    counts, y = np.arange(150) % 3, (trial.y > 0).astype(int)
    weighted = estimator(weights_as="frequency").fit(x, y, sample_weight=counts)
    repeated = estimator().fit(x.loc[x.index.repeat(counts)], y.repeat(counts))
    assert_allclose(weighted.coef_, repeated.coef_, rtol=1e-6)


def test_the_full_models_are_scikit_learns(x, trial):
    ours = MICRegressor(method="full").fit(x, trial.y, sample_weight=trial.dose)
    theirs = LinearRegression().fit(x, trial.y, sample_weight=trial.dose)
    assert_allclose([ours.intercept_, *ours.coef_], [theirs.intercept_, *theirs.coef_])
    classes = np.where(trial.y > 0, "high", "low")
    ours = MICClassifier(method="full").fit(x, classes)
    theirs = LogisticRegression(C=np.inf, tol=1e-10).fit(x, classes)
    assert_allclose(ours.predict_proba(x), theirs.predict_proba(x), atol=1e-6)
    assert_allclose(ours.decision_function(x), theirs.decision_function(x), atol=1e-5)
    assert list(ours.predict(x)) == list(theirs.predict(x))


@pytest.mark.filterwarnings("ignore:MIC. the limit of")
def test_a_pipeline_is_searched_with_names_and_pickled(x, trial):
    steps = make_pipeline(StandardScaler(), MICSelector(), MICRegressor(method="full"))
    search = GridSearchCV(steps.set_output(transform="pandas"), {"micselector__max_size": [1, 2]})
    best = pickle.loads(pickle.dumps(search.fit(x, trial.y).best_estimator_))
    assert list(best[:-1].get_feature_names_out()) == ["a", "b"] == best[-1].model_.selected
    expected = micglm.fit("y ~ a + b", trial, method="full").predict(trial)
    assert_allclose(best.predict(x), expected)


def test_an_unknown_parameter_is_refused():
    with pytest.raises(TypeError, match="critrion"):
        MICRegressor(critrion="aic")


def test_a_selected_factor_has_no_slope_of_its_own(trial):
    x = trial[["a", "noise"]].assign(site=trial.site.cat.codes)
    slopes = MICRegressor(factor="site").fit(x, trial.y).coef_
    assert slopes[0] > 0 and slopes[1] == 0 and np.isnan(slopes[2])
