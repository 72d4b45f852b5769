"""Runs and times our methods and the peers'. Start-up, warming up and I/O are left out."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import abess
import numpy as np
from problems import Array, Problem
from scipy.optimize import dual_annealing
from skglm import datafits, penalties, solvers
from table import LEVELS

OURS = ["target/release/examples/timer"]
R = ["Rscript", "scripts/benchmark/peers.R"]


@dataclass(frozen=True)
class Run:
    """The mean seconds for a fit, and each answer: lambda or objective, intercept, slopes."""

    seconds: float
    answers: list[Array]


def program(command: list[str], method: str, problems: list[Problem], simd: str = "") -> Run:
    n, p = problems[0].x.shape
    # The order of a survival problem's rows would spare both sides their sorting.
    order = np.random.default_rng(1607).permutation(n) if problems[0].family == "cox" else slice(n)
    with tempfile.NamedTemporaryFile() as file:
        for problem in problems:
            table = np.column_stack([problem.x, problem.y])[order]
            file.write(table.astype("<f8").tobytes(order="F"))
        file.flush()
        arguments = [*command, method, problems[0].family, file.name, str(n), str(p)]
        output = subprocess.check_output(arguments, text=True, env=os.environ | {"MIC_SIMD": simd})
    rows = [np.array(line.split(), dtype=float) for line in output.splitlines()]
    return Run(float(np.mean([row[0] for row in rows])), [row[1:] for row in rows])


def ours(method: str, problems: list[Problem], levels: Sequence[str] = LEVELS) -> list[Run]:
    """A run with each instruction set. They must agree to the bit."""
    runs = [program(OURS, method, problems, simd) for simd in levels]
    if not all(all(map(np.array_equal, run.answers, runs[0].answers)) for run in runs):
        sys.exit(f"the instruction sets disagree on {method}, {problems[0].family}")
    return runs


def function(fit: Callable[[Problem], Array], problems: list[Problem]) -> Run:
    if problems[0].x.size < 1e6:
        fit(problems[0])
    start = time.perf_counter()
    answers = [fit(problem) for problem in problems]
    return Run((time.perf_counter() - start) / len(problems), answers)


def skglm_path(name: str, problem: Problem) -> Array:
    """Warm starts along our grid, on standardised columns."""
    centre, spread = problem.x.mean(axis=0), problem.x.std(axis=0)
    x, y = np.asfortranarray((problem.x - centre) / spread), problem.y
    grid = np.abs(x.T @ (y - y.mean())).max() / len(y) * np.geomspace(1, 0.001, 100)
    penalty = penalties.SCAD(grid[0], 3.7) if name == "scad" else penalties.MCPenalty(grid[0], 3.0)
    datafit = datafits.Quadratic() if problem.family == "gaussian" else datafits.Logistic()
    response = y if problem.family == "gaussian" else 2 * y - 1
    path = solvers.AndersonCD().path(x, response, datafit, penalty, alphas=grid)[1].T
    slopes = path[:, :-1] / spread
    return np.column_stack([grid, path[:, -1] - slopes @ centre, slopes]).ravel()


def annealing(problem: Problem) -> Array:
    """The paper's objective (a = 10, power 3, no intercept), with SciPy's defaults."""
    n, p = problem.x.shape
    price = np.log(n)

    def objective(gamma: Array) -> float:
        dent = np.tanh(10 * gamma**2)
        return problem.loss(problem.x @ (gamma * dent**3)) + float(price * dent.sum())

    return np.array([dual_annealing(objective, [(-10, 10)] * p, rng=1607).fun])


def splicing(problem: Problem) -> Array:
    """abess with its defaults, which tune by EBIC.

    They try fewer than min(p, n / (ln ln n · ln p)) columns, so they suit only sparse problems.
    """
    estimator = {
        "gaussian": abess.LinearRegression,
        "binomial": abess.LogisticRegression,
        "poisson": abess.PoissonRegression,
    }[problem.family]
    fit = estimator(ic_type="ebic", thread=1).fit(problem.x, problem.y)
    return np.concatenate([[fit.eval_loss_, fit.intercept_], fit.coef_])
