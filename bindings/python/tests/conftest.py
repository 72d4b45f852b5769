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
