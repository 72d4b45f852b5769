import pickle

import micglm
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from micglm import MICClassifier, MICRegressor, MICSelector
from numpy.testing import assert_allclose
from sklearn.ensemble import AdaBoostClassifier
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.utils.estimator_checks import check_estimator

EXPECTED_FAILURES = {
    "check_sample_weight_equivalence_on_dense_data": (
        "it has 30 columns for 9 distinct rows, so many models fit perfectly and rounding chooses"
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
@pytest.mark.parametrize("weights_as", [None, "frequency"])
def test_whole_weights_are_repeated_rows(estimator, weights_as, x, trial):
    counts, y = np.arange(150) % 3, (trial.y > 0).astype(int)
    weighted = estimator(weights_as=weights_as).fit(x, y, sample_weight=counts)
    repeated = estimator().fit(x.loc[x.index.repeat(counts)], y.repeat(counts))
    assert_allclose(weighted.coef_, repeated.coef_, rtol=1e-6)
    assert weighted.model_.bic == pytest.approx(repeated.model_.bic)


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


@pytest.mark.parametrize("estimator", [MICClassifier(), MICRegressor(family="poisson")])
def test_other_weights_count_by_their_ratios(estimator, x, trial):
    y = trial.y > 0 if isinstance(estimator, MICClassifier) else np.ceil(trial.y.clip(0))
    plain = estimator.fit(x, y).coef_
    assert plain.any()
    assert_allclose(estimator.fit(x, y, np.full(150, 1 / 150)).coef_, plain, rtol=1e-6)
    small = estimator.fit(x, y, trial.dose / trial.dose.sum()).coef_
    assert_allclose(estimator.fit(x, y, 1000 * trial.dose).coef_, small, rtol=1e-6)


def test_weights_are_left_as_they_are_if_their_meaning_is_given(x, trial):
    y, weights = trial.y > 0, trial.dose.to_numpy() / 10
    ours = MICClassifier(weights_as="prior").fit(x, y, weights).model_
    assert ours.coefficients == micglm.fit(x, y, weights=weights, selective=False).coefficients


def test_boosting_begins_with_the_plain_fit(x, trial):
    y = trial.y > trial.y.median()
    plain = MICClassifier().fit(x, y)
    boosted = AdaBoostClassifier(MICClassifier(), n_estimators=5).fit(x, y)
    assert_allclose(boosted.estimators_[0].coef_, plain.coef_, rtol=1e-6)
    assert boosted.score(x, y) > 0.7


@pytest.mark.filterwarnings("ignore::micglm.MICWarning")
@pytest.mark.parametrize("link", ["logit", "probit", "cloglog", "log"])
def test_the_decision_is_positive_where_the_second_class_is_likelier(link, trial):
    classifier = MICClassifier(link=link, method="full").fit(trial[["a"]], trial.y > 0.5)
    grid = pd.DataFrame({"a": np.linspace(-9, 9, 2001)})
    chances, decisions = classifier.predict_proba(grid), classifier.decision_function(grid)
    assert list(decisions > 0) == list(chances[:, 1] > 0.5) == list(classifier.predict(grid))
    assert decisions.min() < 0 < decisions.max() and chances.min() >= 0


@pytest.mark.parametrize(
    "contain",
    [
        lambda x: x,
        lambda x: x.assign(g=x.g.map({1: "u", 2: "v", 3: "w"}).astype(str)),
        lambda x: x.set_axis([5, 3, 4], axis=1),
        lambda x: pl.DataFrame({n: list(x[n].astype(str) if n == "g" else x[n]) for n in x}).cast(
            {"g": pl.Categorical}
        ),
        pa.Table.from_pandas,
    ],
)
def test_a_categorical_column_is_a_factor(contain, trial):
    # The middle level stands out, so the codes have no slope.
    x = contain(trial[["a", "noise"]].assign(g=(trial.site.cat.codes + 1).astype("category")))
    columns = np.column_stack([trial.a, trial.noise, pd.get_dummies(trial.site, drop_first=True)])
    expected = LinearRegression().fit(columns, trial.y).predict(columns)
    assert_allclose(MICRegressor(method="full").fit(x, trial.y).predict(x), expected)
    expected = LogisticRegression(C=np.inf, tol=1e-10).fit(columns, trial.y > 0)
    classifier = MICClassifier(method="full").fit(x, trial.y > 0)
    assert_allclose(classifier.predict_proba(x), expected.predict_proba(columns), atol=1e-6)

    steps = make_pipeline(MICSelector(), MICRegressor(method="full")).fit(x, trial.y)
    assert list(steps[0].support_) == [True, False, True]
    assert_allclose(
        steps.predict(x), micglm.fit("y ~ a + site", trial, method="full").predict(trial)
    )


def test_a_frame_with_factors_is_checked_like_any_other(trial):
    x = trial[["a", "site"]]
    regressor = MICRegressor().fit(x, trial.y)
    assert_allclose(regressor.predict(x.astype({"site": str})), regressor.predict(x))
    for faulty in (
        x.assign(a=pd.array([None, *range(149)], "Int64")),
        x.assign(site=x.site.where(x.a > 0)),
    ):
        for call in (regressor.predict, lambda x: MICRegressor().fit(x, trial.y)):
            with pytest.raises(ValueError, match="NaN"):
                call(faulty)
    with pytest.raises(ValueError, match="feature names"):
        regressor.predict(x[["site", "a"]])


def test_numbered_columns_are_matched_by_label(x, trial):
    x = pd.DataFrame(x.to_numpy())
    regressor, selector = MICRegressor().fit(x, trial.y), MICSelector().fit(x, trial.y)
    for moved in (x.iloc[:, ::-1], x[[1, 0, 3, 2]]):
        assert_allclose(regressor.predict(moved), regressor.intercept_ + x @ regressor.coef_)
        assert_allclose(selector.transform(moved), x[[1, 3]])
    with pytest.raises(micglm.MICError, match="other columns"):
        regressor.predict(x.set_axis([1, 2, 3, 4], axis=1))


def test_rows_in_another_order_are_refused(x, trial):
    moved = trial.sort_values("dose")
    for arguments in ((x, moved.y), (x, trial.y, moved.dose), (x.to_numpy(), trial.y, moved.dose)):
        with pytest.raises(micglm.MICError, match="another order"):
            MICRegressor().fit(*arguments)
    renumbered = MICRegressor().fit(x[50:].reset_index(drop=True), trial.y[50:])
    assert_allclose(renumbered.coef_, MICRegressor().fit(x[50:], trial.y[50:]).coef_)


def test_the_selector_fits_each_class_against_the_rest(x, trial):
    # `a` marks the middle class, so a line through the codes misses it.
    scores = np.column_stack([-2 * trial.b, 3 * trial.a, 2 * trial.b])
    codes = (scores + np.random.default_rng(6).gumbel(size=(150, 3))).argmax(axis=1)
    fits = [micglm.fit(x, codes == code, method="bic", selective=False) for code in range(3)]
    expected = {name for fit in fits for name in fit.selected}
    assert {"a", "b"} <= expected < set(x)
    for y in (np.array(["u", "v", "w"])[codes], pd.Series(codes, dtype="category")):
        assert set(MICSelector().fit(x, y).get_feature_names_out()) == expected
    for y in (codes, (codes + 1.0) % 3):
        with pytest.warns(micglm.MICWarning, match="taken as classes"):
            assert set(MICSelector().fit(x, y).get_feature_names_out()) == expected
    assert len(MICSelector(family="binomial").fit(x, codes).models_) == 3
    assert MICSelector(family="gaussian").fit(x, codes).model_.family == "gaussian"
    assert MICSelector().fit(x, np.round(10 * trial.y)).model_.family == "gaussian"


def test_a_structured_y_gives_a_cox_model_and_its_concordance(x, outcomes):
    assert list(MICSelector().fit(x, outcomes).get_feature_names_out()) == ["a"]
    regressor = MICRegressor().fit(x, outcomes)
    expected = micglm.fit(x, outcomes["time"], status=outcomes["event"], selective=False)
    assert_allclose(regressor.predict(x), expected.predict(x))

    rows = list(zip(regressor.predict(x), outcomes["time"], outcomes["event"], strict=True))
    is_ordered = [
        risk > other
        for risk, time, died in rows
        for other, later, died_later in rows
        if died and (later > time or (later == time and not died_later))
    ]
    assert regressor.score(x, outcomes) == pytest.approx(np.mean(is_ordered))
    assert cross_val_score(MICRegressor(), x, outcomes, cv=3).min() > 0.5
    with pytest.raises(micglm.MICError, match="no classes"):
        MICClassifier().fit(x, outcomes)


def test_large_whole_weights_are_warned_of_unless_their_meaning_is_given(trial):
    x, weights = trial[["a", "b"]], np.full(len(trial), 100.0)
    with pytest.warns(micglm.MICWarning, match='weights_as="sampling"'):
        MICRegressor().fit(x, trial.y, sample_weight=weights)
    stated = MICRegressor(weights_as="frequency").fit(x, trial.y, sample_weight=weights)
    assert stated.model_.warnings == []
