"""Rows are matched by label, and columns by name, whichever library holds them."""

import micglm
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from numpy.testing import assert_allclose


def beta(model):
    return list(model.coefficients.values())


def shuffled(rows):
    return rows.sample(frac=1, random_state=0)


@pytest.mark.parametrize("contain", [lambda series: series, dict])
def test_a_mapping_of_series_is_matched_by_label(trial, contain):
    columns = {"y": trial.y, "a": shuffled(trial.a), "b": shuffled(trial.b[10:])}
    model = micglm.fit("y ~ .", {name: contain(c) for name, c in columns.items()}, method="full")
    x = np.column_stack([np.ones(140), trial.a[10:], trial.b[10:]])
    assert_allclose(beta(model), np.linalg.lstsq(x, trial.y[10:], rcond=None)[0])
    assert "dropped 10 rows" in " ".join(model.notes)


def test_labels_that_cannot_be_followed_are_refused(trial):
    x, array, moved = trial[["a"]], trial[["a"]].to_numpy(), shuffled(trial.dose)
    model = micglm.fit(x, trial.y, offset=trial.b)
    twice = trial.set_axis(np.arange(150) // 2)
    calls = [
        lambda: micglm.fit({"a": trial.a}, moved),
        lambda: micglm.fit({"a": trial.a, "dose": moved}, trial.y.to_numpy()),
        lambda: micglm.fit("y ~ .", {"y": list(trial.y), "a": trial.a, "dose": moved}),
        lambda: micglm.fit("y ~ .", {"y": twice.y, "a": shuffled(twice.a)}),
        lambda: micglm.fit(x, moved.to_dict()),
        lambda: model.predict({"a": trial.a}, offset=moved),
        lambda: micglm.fit("y ~ a + dose", trial).predict({"a": trial.a, "dose": moved}),
    ]
    for option in ("weights", "offset", "cluster", "trials", "status", "entry", "strata"):
        calls.append(lambda option=option: micglm.fit(array, trial.y, **{option: moved}))
    for call in calls:
        with pytest.raises(micglm.MICError, match="another index"):
            call()


@pytest.mark.parametrize(
    "labels",
    [
        pd.RangeIndex(3),
        pd.Index([0, 1, 2]),
        pd.Index([2, 0, 1]),
        pd.RangeIndex(1, 4),
        pd.RangeIndex(2, -1, -1),
        pd.Index([0.5, 1.5, 2.5]),
        pd.Index([1, "a", 0]),
        pd.MultiIndex.from_tuples([("u", 1), ("u", 2), ("v", 1)]),
    ],
    ids=str,
)
def test_columns_are_matched_by_labels_of_any_type(trial, labels, tmp_path):
    x = trial[["a", "b", "dose"]].set_axis(labels, axis=1)
    model = micglm.fit(x, trial.y, method="full")
    model.save(tmp_path / "model.json")
    design = np.column_stack([np.ones(150), x])
    expected = design @ np.linalg.lstsq(design, trial.y, rcond=None)[0]
    frames = [x, x.iloc[:, ::-1], x.iloc[:, [1, 2, 0]], x.iloc[:, [2, 0, 1]]]
    if labels.dtype == int:
        frames.append(x.sort_index(axis=1).set_axis(range(min(labels), max(labels) + 1), axis=1))
    for frame in frames:
        assert_allclose(model.predict(frame), expected)
        assert_allclose(micglm.load(tmp_path).predict(frame), expected)


def test_numbers_that_are_not_the_fits_are_refused(trial):
    x = trial[["noise", "a", "b"]].to_numpy()
    with pytest.raises(micglm.MICError, match="no column"):
        micglm.fit(x, trial.y).predict(pd.DataFrame(x, columns=range(1, 4)))


def test_a_numbered_column_that_is_the_response_is_no_predictor(trial):
    rows = pd.DataFrame(trial[["y", "a", "b"]].to_numpy())
    assert beta(micglm.fit(rows, rows[0])) == beta(micglm.fit("y ~ a + b", trial))


def test_arrow_gives_the_fit_of_pandas(trial):
    trial["k"], trial["flag"] = pd.array([None, *range(149)], "Int64") % 7, trial.noise > 0
    trial.loc[3, "site"] = None
    trial = shuffled(trial)
    expected = micglm.fit("y ~ .", trial, method="full")
    table = pa.Table.from_pandas(trial)
    backed = table.to_pandas(types_mapper=pd.ArrowDtype)
    for data in (table, table.to_batches()[0], backed, {name: table[name] for name in trial}):
        model = micglm.fit("y ~ .", data, method="full")
        assert model.coefficients == expected.coefficients
        assert_allclose(model.predict(data), expected.predict(trial))
    for x in (table, table.drop_columns("y")):
        assert micglm.fit(x, table["y"], method="full").coefficients == expected.coefficients


def test_each_chunk_of_an_arrow_column_has_its_own_dictionary(trial):
    sites = [None, *trial.site[1:]]
    halves = [pa.array(half).dictionary_encode("encode") for half in (sites[:70], sites[:69:-1])]
    y = [*trial.y[:70], *trial.y[:69:-1]]
    table = pa.table({"y": y, "site": pa.chunked_array(halves)})
    means = trial[1:].groupby("site", observed=True).y.mean()
    model = micglm.fit("y ~ site", table, method="full")
    assert_allclose(model.predict({"site": list(means.index)}), means)
