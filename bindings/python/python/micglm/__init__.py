"""Sparse generalised linear models by MIC, with intervals that allow for the selection.

`fit` takes a formula and a data frame, or arrays. `MICRegressor`, `MICClassifier` and
`MICSelector` are for scikit-learn. `read_study` reads the folder of a simulation study.
"""

from typing import TYPE_CHECKING

from ._fit import fit
from ._model import Model, Summary, load
from ._native import VERSION, MICError
from ._study import read_study
from ._warnings import MICWarning

if TYPE_CHECKING:
    from ._estimators import MICClassifier, MICRegressor, MICSelector
else:

    def __getattr__(name: str) -> type:
        # scikit-learn takes a second to import, which only its users should wait for.
        if name in __all__:
            from . import _estimators

            return getattr(_estimators, name)
        raise AttributeError(f"module 'micglm' has no attribute {name!r}")


__version__ = VERSION
__all__ = [
    "MICClassifier",
    "MICError",
    "MICRegressor",
    "MICSelector",
    "MICWarning",
    "Model",
    "Summary",
    "fit",
    "load",
    "read_study",
]
