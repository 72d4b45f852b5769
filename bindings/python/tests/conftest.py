import numpy as np
import pandas as pd
import pytest


@pytest.fixture
def trial():
    random, n = np.random.default_rng(1), 150
    rows = pd.DataFrame({name: random.normal(size=n) for name in ("a", "b", "noise")})
    rows["dose"] = random.uniform(1, 9, n)
    levels = ["west", "north", "East"]
    rows["site"] = pd.Categorical(random.choice(levels, n), levels)
    rows["y"] = rows.a - 0.8 * rows.b + 2 * (rows.site == "north") + random.normal(size=n)
    return rows


@pytest.fixture
def outcomes(trial):
    """A survival response as scikit-survival's `Surv.from_arrays` makes it, with tied times."""
    random = np.random.default_rng(3)
    y = np.empty(150, [("event", bool), ("time", float)])
    y["time"] = np.ceil(10 * random.exponential(np.exp(-trial.a)))
    y["event"] = random.uniform(size=150) < 0.7
    return y
