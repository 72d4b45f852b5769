import math
import multiprocessing
import pickle

import micglm
import numpy as np
import pandas as pd
import polars as pl
import pytest
from numpy.testing import assert_allclose


def least_squares(y, *columns):
    return np.linalg.lstsq(np.column_stack([np.ones(len(y)), *columns]), y, rcond=None)[0]


def terms(formula, data, **options):
    return list(micglm.fit(formula, data, method="full", **options).coefficients)[1:]


def test_the_default_selects_the_signal_and_its_bic_is_that_of_the_refit(trial):
    model = micglm.fit("y ~ .", trial)
    assert model.selected == ["a", "b", "site=north", "site=East"]
    assert model.selected_terms == model.variables == ["a", "b", "site"]
    x = np.column_stack([trial.a, trial.b, pd.get_dummies(trial.site)])
    variance = np.linalg.lstsq(x, trial.y, rcond=None)[1][0] / 150
    assert model.bic == pytest.approx(150 * (math.log(math.tau * variance) + 1) + 6 * math.log(150))


def test_a_product_has_its_parts_and_a_factor_is_whole_unless_told_otherwise(trial):
    rows = trial.assign(y=trial.y + 2 * trial.a * trial.noise)
    formula = "y ~ a * noise + b + site"
    assert micglm.fit(formula, rows).selected_terms == ["a", "noise", "b", "site", "a:noise"]
    free = micglm.fit(formula, rows, split_terms=True, hierarchy="none")
    assert free.selected == ["a", "b", "site=north", "a:noise"]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("y ~ a * b", "a b a:b"),
        ("y ~ 1 + a:b + a + b:a", "a a:b"),
        ("y ~ (a + b + dose)^2 - b:a", "a b dose a:dose b:dose"),
        ("y ~ . - site - a + a:b", "b noise dose a:b"),
        ("y ~ a:(b + `dose`)", "a:b a:dose"),
        ("y ~ a:site", "a:site=west a:site=north a:site=East"),
        ("y ~ . + offset(log(dose))", "a b noise site=north site=East"),
        ("log(dose) ~ . - site", "a b noise y"),
    ],
)
def test_a_formula_has_its_terms(trial, formula, expected):
    assert terms(formula, trial) == expected.split()


def test_computed_terms_are_computed_again_for_new_rows(trial):
    trial["k"] = np.arange(150) % 2 + 1.0
    formula = "y ~ np.log(dose) + I(-a**2 / (1e-1 + dose)) + C(k) + offset(2 * b)"
    model = micglm.fit(formula, trial, method="full")
    columns = [np.log(trial.dose), -(trial.a**2) / (0.1 + trial.dose), trial.k == 2]
    beta = least_squares(trial.y - 2 * trial.b, *columns)
    assert_allclose(list(model.coefficients.values()), beta)
    expected = beta[0] + np.column_stack(columns) @ beta[1:] + 2 * trial.b
    assert_allclose(model.predict(trial.drop(columns="y")), expected)


def test_a_natural_spline_is_the_fit_of_its_truncated_powers(trial):
    def powers(x):
        cubes = [np.maximum(x - knot, 0) ** 3 - np.maximum(x - 8, 0) ** 3 for knot in (2, 4, 6)]
        return [x, cubes[0] / 6 - cubes[2] / 2, cubes[1] / 4 - cubes[2] / 2]

    formula = "y ~ ns(dose, knots=[4, 6], Boundary.knots=[2, 8])"
    model = pickle.loads(pickle.dumps(micglm.fit(formula, trial, method="full")))
    beta, doses = least_squares(trial.y, *powers(trial.dose)), np.array([-5, 3, 7, 20.0])
    assert model.variables == ["dose"]
    assert_allclose(model.predict({"dose": doses}), beta[0] + beta[1:] @ powers(doses))


def test_a_reference_level_can_be_named_in_three_ways(trial):
    expected = ["site=west", "site=north"]
    assert terms("y ~ site", trial, base={"site": "East"}) == expected
    assert terms("y ~ relevel(site, ref='East')", trial) == expected
    assert terms("y ~ C(site, Treatment('East'))", trial) == ["C(site)=west", "C(site)=north"]


@pytest.mark.parametrize(
    ("formula", "message"),
    [
        ("y ~ a + (1 | site)", "expected"),
        ("y ~ cr(a, 2)", "not supported"),
        ("y ~ log(dose, 2)", "not supported"),
        ("y ~ a / b", "not supported"),
        ("y ~ a + 2", "not supported"),
        ("y ~ a + b:offset(dose)", "not supported"),
        ("y ~ a - offset(dose)", "not supported"),
        ("y ~ a - 1", 'intercept="none"'),
        ("y ~ 0 + a", 'intercept="none"'),
        ("y ~ a - a", "no predictor"),
        ("y ~ a + offset(b) + offset(dose)", "twice"),
        ("y ~ log(a)", r"row \d+: log\(a\) is not a finite number"),
        ("y ~ doze", 'did you mean "dose"'),
        ("y ~ a - doze", "no column"),
        ("y ~ a + y", "uses the response"),
        ("y", "needs one ~"),
        ("y ~ a +", "at its end"),
        ("y ~ " + "(" * 10_000, "nested"),
    ],
    ids=lambda text: text[:30],
)
def test_what_a_formula_cannot_do_is_an_error(trial, formula, message):
    with pytest.raises(micglm.MICError, match=message):
        micglm.fit(formula, trial)


def test_categories_keep_their_order_and_text_is_sorted(trial):
    assert terms("y ~ site", trial) == ["site=north", "site=East"]
    assert terms("y ~ site", trial.astype({"site": str})) == ["site=north", "site=west"]
    frame = pl.DataFrame({"y": trial.y.to_numpy(), "site": list(trial.site)})
    assert terms("y ~ site", frame) == ["site=north", "site=west"]
    ordered = frame.cast({"site": pl.Enum(["west", "north", "East"])})
    assert terms("y ~ site", ordered) == ["site=north", "site=East"]


def test_every_container_gives_the_same_fit(trial):
    x, y = trial[["a", "b", "noise"]], trial.y
    array = np.ascontiguousarray(x)
    columns = {name: own.to_numpy() for name, own in x.assign(y=y).items()}
    models = [
        micglm.fit(x, y),
        micglm.fit(trial, y, exclude=["dose", "site"]),
        micglm.fit(array, y.to_numpy()),
        micglm.fit(np.asfortranarray(x).astype(">f8"), list(y)),
        micglm.fit(array[:, ::-1].copy()[:, ::-1], y),
        micglm.fit(array.tolist(), y),
        micglm.fit("y ~ .", columns),
        micglm.fit("y ~ .", data=pl.DataFrame(columns)),
        micglm.fit(x.assign(y=y).to_records(index=False), response="y"),
    ]
    assert len({tuple(model.coefficients.values()) for model in models}) == 1
    assert models[2].selected == ["x1", "x2"]
    assert_allclose(models[2].predict(array), models[0].predict(x[["b", "a"]]))
    with pytest.raises(micglm.MICError, match="has 2 columns"):
        models[2].predict(array[:, :2])


def test_missing_values_drop_rows_and_predict_nan(trial):
    gaps = trial.astype({"a": "Float64"})
    gaps.loc[0, "a"], gaps.loc[1, "site"] = pd.NA, None
    model = micglm.fit("y ~ .", gaps)
    assert model.coefficients == micglm.fit("y ~ .", trial[2:]).coefficients
    assert model.n == 148 and "dropped 2 rows" in " ".join(model.notes)
    assert list(np.isnan(model.predict(gaps[:3]))) == [True, True, False]
    masked = np.ma.masked_greater(trial[["a"]].to_numpy(), 1)
    assert micglm.fit(masked, trial.y).n == (trial.a <= 1).sum()


def test_a_column_matters_only_if_it_is_used(trial):
    trial["day"] = pd.date_range("2020-01-01", periods=150)
    trial["name"] = [f"p{i}" for i in range(150)]
    model = micglm.fit("y ~ .", trial, exclude="day")
    assert '"name" is left out' in model.summary().text
    with pytest.raises(micglm.MICError, match='"day" holds datetime'):
        micglm.fit("y ~ .", trial)


def test_an_option_that_names_a_column_takes_its_values_too(trial):
    expected = micglm.fit("y ~ .", trial, weights="dose").coefficients
    assert "dose" not in expected
    assert micglm.fit("y ~ .", trial, weights=trial.dose).coefficients == expected
    assert micglm.fit("y ~ . - dose", trial, weights=list(trial.dose)).coefficients == expected
    with pytest.raises(micglm.MICError, match="another index"):
        micglm.fit("y ~ a", trial, weights=trial.dose.sort_values())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"critrion": "aic"}, "did you mean `criterion`"),
        ({"method": "oracle"}, "expected one of mic"),
        ({"method": []}, "at least one method"),
        ({"folds": 2.5}, "`folds` cannot be 2.5"),
        ({"folds": 1}, "`folds` must be"),
        ({"seed": -1}, "whole number"),
        ({"seed": 10**400}, "`seed`"),
        ({"threads": 0}, "from 1 to"),
        ({"a": math.nan}, "`a` must be"),
        ({"keep": 3}, "expected names"),
        ({"solver": object()}, "type object"),
        ({"weights": [1, 2]}, "another length"),
        ({"weights": np.ones((150, 2))}, "one dimension"),
        ({"predictors": "b"}, "twice"),
    ],
)
def test_a_bad_option_is_a_value_error(trial, options, message):
    with pytest.raises(ValueError, match=message):
        micglm.fit("y ~ a", trial, **options)


@pytest.mark.filterwarnings("ignore")
def test_no_data_crash_it():
    odd = [None, 3, [], [[]], {}, b"ab", np.zeros((0, 2)), np.zeros((5, 0)), np.zeros((2, 2, 2))]
    odd += [np.full((5, 2), value) for value in (np.inf, np.nan, 1e308, 1j, "a", None)]
    for x in odd:
        for y in [*odd, np.arange(5.0)]:
            with pytest.raises(micglm.MICError):
                micglm.fit(x, y)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("option", ["path_length", "bootstrap", "threads"])
def test_a_vast_count_does_not_exhaust_the_memory(trial, option):
    with pytest.raises(micglm.MICError, match=option):
        micglm.fit("y ~ a", trial, method="lasso", **{option: 2**60})


def test_warnings_are_pythons_and_have_names(trial):
    with pytest.warns(micglm.MICWarning, match="`folds` has no effect") as caught:
        micglm.fit("y ~ a", trial, folds=5)
    assert caught[0].filename == __file__
    with pytest.warns(micglm.MICWarning) as caught:
        model = micglm.fit(trial[["a"]], trial.a > 0, method="full")
    assert [own.message.name for own in caught] == ["separation"] == [model.warnings[0]["name"]]
    assert model.event == "True"


def test_results_are_frames_and_the_summary_escapes_names(trial):
    data = trial.rename(columns={"a": "<a>"})
    model = micglm.fit("y ~ .", data, method=["mic", "lasso"], folds=5, bootstrap=10)
    lasso = model.table.query("method == 'lasso'").set_index("term")
    assert lasso.beta.to_dict() == model["lasso"].coefficients != model.coefficients
    assert list(model.selective.term) == model.selected
    assert model.stability.inclusion.between(0, 1).all() and len(model.stability) == 12
    assert "<a>" in repr(model.summary())
    assert "&lt;a&gt;" in model.summary()._repr_html_()


def test_a_model_survives_pickling_and_saving(trial, tmp_path):
    model = micglm.fit("y ~ .", trial)
    model.save(tmp_path / "model.json")
    for copy in (pickle.loads(pickle.dumps(model)), micglm.load(tmp_path)):
        assert list(copy.predict(trial)) == list(model.predict(trial))
        assert copy.selective.equals(model.selective)
        assert "site=north" in copy.summary().text
    (tmp_path / "model.json").write_text("{}")
    with pytest.raises(micglm.MICError, match="not a saved model"):
        micglm.load(tmp_path)


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_forked_process_can_fit_after_its_parent_has(trial):
    expected = micglm.fit("y ~ .", trial).coefficients
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(micglm.fit, ("y ~ .", trial)).get(120).coefficients == expected


def test_a_studys_folder_is_a_frame(tmp_path):
    lines = "scenario,n,method,term,measure,estimate\nNA,100,'-MIC,,ME,0.5\n1,100,Best,x1,Bias,\n"
    (tmp_path / "summary.csv").write_text(lines)
    rows = micglm.read_study(tmp_path)
    assert list(rows.scenario.cat.categories) == ["NA", "1"]
    assert list(rows.method) == ["-MIC", "Best"]
    assert_allclose(rows.estimate, [0.5, np.nan])
    with pytest.raises(micglm.MICError, match="has no times.csv"):
        micglm.read_study(tmp_path, "times")
