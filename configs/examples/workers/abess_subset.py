"""A worker for kind = "command": best subset by abess's splicing algorithm.

Needs the package abess. docs/own-method.md has the protocol.

Options are passed to abess's estimator, as in options = { ic_type = "ebic" }.
"""

import json
import os
import sys
import traceback
from typing import Any

# The study runs one worker on each core, so a worker should keep to one thread.
os.environ.setdefault("OMP_NUM_THREADS", "1")

import abess
import numpy as np

ESTIMATORS = {
    "gaussian": abess.LinearRegression,
    "binomial": abess.LogisticRegression,
    "poisson": abess.PoissonRegression,
}


def support_sizes(n: int, p: int, groups: int) -> range:
    """From no group to all, or to abess's own limit if the data are too few for that.

    By default abess stops short of the full model, and counts columns where it needs groups.
    """
    limit = n / (np.log(np.log(max(n, 3))) * np.log(max(p, 2)))
    return range(max(1, min(groups, int(limit), n - 2)) + 1)


def fit(request: dict[str, Any]) -> dict[str, Any]:
    """Replace this function to try a method of your own."""
    if request["family"] not in ESTIMATORS or "link" in request:
        raise ValueError("this worker fits only linear, logistic and Poisson regression")
    x, y = np.array(request["x"]), np.array(request["y"])
    # abess wants the columns of a group side by side, and its labels counted from 0.
    groups = np.unique(request["groups"] or range(request["p"]), return_inverse=True)[1]
    order = np.argsort(groups, kind="stable")
    sizes = support_sizes(request["n"], request["p"], len(set(groups)))
    options = {"support_size": sizes, **request["options"]}
    model = ESTIMATORS[request["family"]](group=groups[order], **options)
    model.fit(x[:, order], y)
    coefficients = np.empty(request["p"])
    coefficients[order] = model.coef_
    return {"intercept": float(model.intercept_), "coefficients": coefficients.tolist()}


def main() -> None:
    # What the method prints is kept with a failure, and is otherwise not shown.
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    for line in sys.stdin:
        request = json.loads(line)
        np.random.seed(request["seed"])
        try:
            reply = json.dumps({"id": request["id"], **fit(request)})
        except Exception as error:  # noqa: BLE001 (any error of the method costs one fit)
            traceback.print_exc()
            reply = json.dumps({"id": request["id"], "error": repr(error)})
        print(reply, file=replies, flush=True)


if __name__ == "__main__":
    main()
