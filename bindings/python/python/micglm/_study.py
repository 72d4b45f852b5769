"""Reads the folder of a simulation study."""

import os
from collections.abc import Hashable
from pathlib import Path
from typing import Literal

import pandas as pd

from ._native import MICError

_NAMES = ("scenario", "method", "term")


def read_study(
    folder: str | os.PathLike[str], table: Literal["summary", "comparison", "times"] = "summary"
) -> pd.DataFrame:
    """A study's results, with a row for each scenario, n, method, term and measure.

    Each axis of a grid is a column. `table` may also be "comparison", for the published values,
    or "times". Scenarios, methods and terms are categories in the study's own order.
    """
    if table not in ("summary", "comparison", "times"):
        raise MICError(f'`table` cannot be {table!r}: expected "summary", "comparison" or "times"')
    path = Path(folder) / f"{table}.csv"
    if not path.is_file():
        raise MICError(f"{folder} has no {path.name}; it must be a study's folder with that table")
    kinds: dict[Hashable, type] = dict.fromkeys(_NAMES, str)
    frame = pd.read_csv(path, dtype=kinds, keep_default_na=False, na_values=[""])
    for name in frame.columns.intersection(list(_NAMES)):
        # The apostrophe is there to keep a spreadsheet from running the name.
        names = frame[name].str.replace(r"^'(?=[-=+@])", "", regex=True)
        frame[name] = pd.Categorical(names, categories=names.dropna().unique())
    return frame
