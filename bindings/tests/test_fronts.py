"""The program, Python and R fit the same table alike, and read each other's models.

$STUDY is the program. Both packages must be installed.
"""

import io
import json
import os
import re
import subprocess
from pathlib import Path

import micglm
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

ROOT = Path(__file__).parents[2]
STUDY = Path(os.environ.get("STUDY", ROOT / "target/debug/study")).resolve()
TERMS = "a + b + noise + site + a:b"

# For each family: the formula, and the flags that say the same as its left side and its specials.
FAMILIES = {
    "gaussian": (f"y ~ {TERMS}", "--response y"),
    "binomial": (f"cbind(s, f) ~ {TERMS}", "--response s --trials m"),
    "poisson": (f"count ~ {TERMS} + offset(log(years))", "--response count --offset log(years)"),
    "quasibinomial": (f"share ~ {TERMS}", "--response share"),
    "quasipoisson": (f"spread ~ {TERMS} + cluster(id)", "--response spread --cluster id"),
    "negative-binomial": (f"spread ~ {TERMS}", "--response spread"),
    "gamma": (f"positive ~ {TERMS}", "--response positive"),
    "cox": (
        f"Surv(start, stop, status) ~ {TERMS} + strata(ward)",
        "--response stop --entry start --status status --strata ward",
    ),
    "zero-inflated-poisson": (f"excess ~ {TERMS}", "--response excess"),
    "zero-inflated-negative-binomial": (f"excess ~ {TERMS}", "--response excess"),
}
VARIANTS = [
    ("binomial", {"link": "probit"}),
    ("cox", {"ties": "breslow", "method": "lasso"}),
    ("cox", {"ties": "exact", "selective": False}),
]
OPTIONS = [
    {"family": "binomial", "event": "no", "keep": "noise", "grouped": True},
    {"weights": "m", "weights_as": "frequency", "criterion": "aic", "standardise": False},
    {"solver": "anneal", "iterations": 20, "seed": 7, "selective": False, "bootstrap": 4},
    {"method": "lasso", "folds": 4, "seed": 3},
    {"level": 0.8, "bootstrap": 4},
]

pytestmark = pytest.mark.filterwarnings("ignore::micglm.MICWarning")


def run(*command):
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.fixture
def folder(tmp_path):
    random, n = np.random.default_rng(2), 160
    rows = pd.DataFrame({name: random.normal(size=n).round(4) for name in ("a", "b", "noise")})
    rows["site"] = random.choice(["north", "east", "west"], n)
    eta = 0.7 * rows.a - 0.5 * rows.b + 0.8 * (rows.site == "north")
    chance = 1 / (1 + np.exp(-2 * eta))
    rows["y"] = eta + random.normal(size=n)
    rows["answer"] = np.where(random.uniform(size=n) < chance, "yes", "no")
    rows["m"], rows["years"] = random.integers(2, 6, n), random.uniform(1, 3, n)
    rows["s"] = random.binomial(rows.m, chance)
    rows["f"], rows["share"] = rows.m - rows.s, rows.s / rows.m
    rows["count"] = random.poisson(rows.years * np.exp(eta))
    rows["spread"] = random.poisson(random.gamma(2, size=n) * np.exp(eta))
    rows["id"] = np.arange(n) // 2
    rows["positive"] = random.gamma(4, size=n) * np.exp(eta)
    rows["stop"] = np.ceil(10 * random.exponential(np.exp(-eta))) / 10
    rows["start"] = rows.stop * random.uniform(0, 0.5, n)
    rows["status"], rows["ward"] = 1 + (random.uniform(size=n) < 0.8), random.choice([3, 7], n)
    rows["excess"] = random.poisson(3 * np.exp(eta)) * (random.normal(size=n) < 0.5 + rows.b)
    rows.round(4).to_csv(tmp_path / "table.csv", index=False)
    return tmp_path


def flag(name, value):
    if name == "selective":
        return "--no-selective"
    name = "--" + name.replace("_", "-")
    return name if value is True else f"{name}={str(value).lower()}"


def check(folder, formula, flags, options):
    table = folder / "table.csv"
    flags = [*flags.split(), *(flag(*option) for option in options.items())]
    saved = run(STUDY, "fit", table, "--json", "--predictors", TERMS.replace(" + ", ","), *flags)
    (folder / "cli.json").write_text(saved)
    expected = json.loads(saved)["fits"][0]
    assert "a" in expected["selected"]

    rows = pd.read_csv(table)
    model = micglm.fit(formula, rows, **options)
    model.save(folder / "python.json")
    spelt = {name: json.dumps(value) for name, value in options.items()}
    spelt = [f"{name} = {own.upper() if own.isalpha() else own}" for name, own in spelt.items()]
    call = f"mic({formula}, rows, {', '.join(spelt)})"
    run("Rscript", Path(__file__).with_name("front.R"), folder, call)

    def close(actual, desired):
        assert_allclose(actual, desired, rtol=1e-10, atol=1e-10)

    coefficients = list(expected["coefficients"].values())
    close(np.loadtxt(folder / "r-coefficients.txt"), coefficients)
    means = model.predict(rows)
    close(np.loadtxt(folder / "r-predictions.txt"), np.tile(means, 3))
    is_cox = model.family == "cox"
    if is_cox:
        survival = model.predict_survival(rows, [0.5, 1])
        assert ((0 < survival) & (survival < 1)).all()
        close(np.loadtxt(folder / "r-survival.txt"), np.tile(survival.ravel("F"), 3))
    program = micglm.load(folder / "cli.json")
    for front in ("cli", "python", "r"):
        own = micglm.load(folder / f"{front}.json")
        assert own.selected == expected["selected"]
        close(list(own.coefficients.values()), coefficients)
        for sheet in ("table", "selective", "stability"):
            pd.testing.assert_frame_equal(getattr(own, sheet), getattr(program, sheet), rtol=1e-8)
        close(own.predict(rows), means)
        times = ["--times=0.5,1"] if is_cox else []
        printed = run(STUDY, "predict", folder / f"{front}.json", table, *times)
        printed = pd.read_csv(io.StringIO(printed))
        close(printed.iloc[:, 1], means)
        if is_cox:
            close(printed.iloc[:, 2:], survival)


def listed(option):
    """The words that the program's help gives for a flag."""
    entry = re.search(rf"--{option} <\w+>\s+[^:]+: ([^\[]+)", run(STUDY, "fit", "--help"))
    return entry.group(1).replace(",", " ").split()


def test_no_family_is_left_out():
    assert sorted(FAMILIES) == sorted(listed("family"))


@pytest.mark.parametrize("family", FAMILIES)
def test_each_family(folder, family):
    # An unoptimised build takes a minute over this family's intervals.
    options = {"selective": False} if family == "negative-binomial" else {}
    check(folder, *FAMILIES[family], {"family": family} | options)


@pytest.mark.parametrize(("family", "options"), VARIANTS, ids=str)
def test_other_links_and_ties(folder, family, options):
    check(folder, *FAMILIES[family], {"family": family} | options)


@pytest.mark.parametrize("method", listed("method"))
def test_each_method(folder, method):
    check(folder, *FAMILIES["gaussian"], {"method": method})


@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_other_options(folder, options):
    response = "answer" if "event" in options else "y"
    check(folder, f"{response} ~ {TERMS}", f"--response {response}", options)


def test_every_flag_of_the_model_and_the_methods_is_an_option():
    usage = run(STUDY, "fit", "--help").partition("Reading the file")[0]
    flags = {own.replace("-", "_") for own in re.findall(r"^ +--([a-z-]+)", usage, re.MULTILINE)}
    flags = flags - {"json", "out", "no_selective"} | {"selective"}
    assert flags == set(re.findall(r"^(\w+): ", micglm.fit.__doc__, re.MULTILINE))
    in_r = run("Rscript", "-e", "cat(micglm::mic_options()$option)").split()
    assert flags == {*in_r, "formula", "response", "predictors"}


def test_both_read_a_real_study():
    study = ROOT / "results/table1"
    rows = micglm.read_study(study)
    assert len(rows) == len((study / "summary.csv").read_text().splitlines()) - 1
    code = "rows <- micglm::read_study(commandArgs(TRUE)); cat(rows$estimate)"
    assert_allclose(np.array(run("Rscript", "-e", code, study).split(), float), rows.estimate, 1e-6)
