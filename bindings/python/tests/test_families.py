import itertools

import micglm
import numpy as np
import pytest
from numpy.testing import assert_allclose


@pytest.fixture
def deaths(trial):
    random = np.random.default_rng(3)
    trial["time"] = random.exponential(np.exp(-trial.a))
    trial["state"] = np.where(random.uniform(size=150) < 0.7, "dead", "living")
    return trial[["time", "state", "a", "noise", "site"]]


def test_survival_is_breslows_estimate_in_the_rows_stratum(deaths):
    model = micglm.fit("Surv(time, state) ~ . + strata(site)", deaths)
    assert (model.family, model.event, model.selected) == ("cox", "dead", ["a"])
    assert list(model.coefficients) == ["a", "noise"]
    risks = np.exp(model.coefficients["a"] * deaths.a)
    assert_allclose(model.predict(deaths[["a"]]), risks)

    def survival(row, time):
        peers = deaths[deaths.site == deaths.site[row]]
        ends = peers.time[(peers.state == "dead") & (peers.time <= time)]
        hazard = sum(1 / risks[peers.index[peers.time >= end]].sum() for end in ends)
        return np.exp(-hazard * risks[row])

    expected = [[survival(row, 0.2), survival(row, 1), np.nan] for row in range(5)]
    assert_allclose(model.predict_survival(deaths[:5], [0.2, 1, 1e6]), expected)
    for times in ([], np.inf, "soon", [[1, 2]]):
        with pytest.raises(micglm.MICError, match="time"):
            model.predict_survival(deaths, times)


def test_a_cox_model_takes_arrays(deaths):
    expected = micglm.fit("Surv(time, state) ~ . + strata(site)", deaths)
    x, sites = deaths[["a", "noise"]].to_numpy(), np.array(deaths.site)
    model = micglm.fit(x, deaths.time.to_numpy(), status=deaths.state == "dead", strata=sites)
    assert_allclose(
        model.predict_survival(x, 1, strata=sites), expected.predict_survival(deaths, 1)
    )
    with pytest.raises(micglm.MICError, match="`strata` is needed"):
        model.predict_survival(x, 1)


def test_an_offset_of_values_is_not_taken_for_the_column_of_its_name(trial):
    counts = np.random.default_rng(4).poisson(trial.dose * np.exp(trial.a / 2))
    model = micglm.fit(trial[["a"]], counts, family="poisson", offset=np.log(trial.dose))
    beta = model.coefficients
    expected = trial.dose * np.exp(beta["intercept"] + beta["a"] * trial.a)
    assert_allclose(model.predict(trial, offset=np.log(trial.dose)), expected)
    with pytest.raises(micglm.MICError, match="`offset` is needed"):
        model.predict(trial)
    with pytest.raises(micglm.MICError, match="`offset` is only for"):
        micglm.fit("y ~ a", trial).predict(trial, offset=trial.b)


def test_a_mixture_predicts_its_zeros(trial):
    random = np.random.default_rng(5)
    trial["count"] = random.poisson(4 * np.exp(trial.a / 2)) * (random.normal(size=150) > trial.b)
    model = micglm.fit("count ~ a + b + noise", trial, family="zero-inflated-poisson")
    assert model.selected == ["a", "zero:b"]
    beta = model.coefficients
    zero = 1 / (1 + np.exp(-beta["zero:intercept"] - beta["zero:b"] * trial.b))
    assert_allclose(model.predict(trial, "zero"), zero)
    assert_allclose(model.predict(trial), (1 - zero) * np.exp(model.predict(trial, "link")))
    with pytest.raises(micglm.MICError, match="only a zero-inflated"):
        micglm.fit("y ~ a", trial).predict(trial, "zero")


def test_a_structured_y_is_a_cox_model(trial, outcomes):
    x = trial[["a", "noise"]]
    rows = x.assign(time=outcomes["time"], died=outcomes["event"].astype(int))
    expected = micglm.fit("Surv(time, died) ~ .", rows)
    for y in (outcomes, outcomes[["time", "event"]], outcomes.view(np.recarray)):
        assert micglm.fit(x, y).coefficients == expected.coefficients
    for y in (outcomes[["time"]], outcomes.astype([("a", float), ("b", float)])):
        with pytest.raises(micglm.MICError, match="two fields"):
            micglm.fit(x, y)
    with pytest.raises(micglm.MICError, match="leave `status` out"):
        micglm.fit(x, outcomes, status=rows.died)
    with pytest.raises(micglm.MICError, match="one column"):
        micglm.fit(x, trial.y, weights=outcomes)


def test_risks_far_from_zero_warn_and_can_be_relative_to_the_means(deaths):
    x, sites = deaths[["a"]] + 2000, np.array(deaths.site)
    model = micglm.fit(x, deaths.time, status=deaths.state == "dead", strata=sites)
    with pytest.warns(micglm.MICWarning, match='`relative_to="means"`') as caught:
        model.predict(x)
    assert (caught[0].message.name, caught[0].filename) == ("extreme-risks", __file__)
    centred = x.a - x.a.groupby(sites).transform("mean")
    risks = model.predict(x, relative_to="means", strata=sites)
    assert_allclose(risks, np.exp(model.coefficients["a"] * centred))
    for options in ({"relative_to": "means"}, {"relative_to": "medians"}):
        with pytest.raises(micglm.MICError, match="`strata` is needed|`relative_to`"):
            model.predict(x, **options)
    with pytest.raises(micglm.MICError, match="for a Cox model"):
        micglm.fit("time ~ a", deaths).predict(deaths, relative_to="means")


def test_censored_is_the_opposite_of_status(trial, outcomes):
    x, times, died = trial[["a", "noise"]], outcomes["time"], outcomes["event"]
    expected = micglm.fit(x, times, status=died).coefficients
    assert micglm.fit(x, times, censored=~died).coefficients == expected
    regressor = micglm.MICRegressor(censored=~died).fit(x, times)
    assert_allclose(regressor.coef_, list(expected.values()))


def test_exact_ties_maximise_the_conditional_likelihood(trial):
    sets = np.arange(150) // 5
    is_case = (trial.a + trial.noise).groupby(sets).rank() > 3
    options = {"status": is_case, "strata": sets, "ties": "exact", "method": "full"}
    beta = micglm.fit(trial[["a"]], np.ones(150), **options).coefficients["a"]
    score = trial.a[is_case].sum()
    for _, values in trial.a.groupby(sets):
        sums = np.array([sum(pair) for pair in itertools.combinations(values, 2)])
        score -= np.average(sums, weights=np.exp(beta * sums))
    assert score == pytest.approx(0, abs=1e-6)
