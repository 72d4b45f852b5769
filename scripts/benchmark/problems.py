"""Simulated data sets, and the plain formulas that judge an answer on them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
FAMILIES = ("gaussian", "binomial", "poisson")


@dataclass(frozen=True)
class Problem:
    family: str
    x: Array
    y: Array

    def mean(self, eta: Array) -> Array:
        if self.family == "binomial":
            return 0.5 + 0.5 * np.tanh(eta / 2)
        return np.exp(np.minimum(eta, 300)) if self.family == "poisson" else eta

    def variance(self, mean: Array) -> Array:
        if self.family == "binomial":
            return mean * (1 - mean)
        return mean if self.family == "poisson" else np.ones_like(mean)

    def loss(self, eta: Array) -> float:
        """The paper's -2L: n ln RSS if Gaussian, and without ln y! if Poisson."""
        if self.family == "gaussian":
            return float(len(eta) * np.log(np.sum((self.y - eta) ** 2)))
        cumulant = np.logaddexp(0, eta) if self.family == "binomial" else self.mean(eta)
        return float(2 * np.sum(cumulant - self.y * eta))

    def criterion(self, slopes: Array, penalty: float) -> float:
        """The information criterion of the ML refit on the nonzero slopes."""
        x = np.column_stack([np.ones(len(self.y)), self.x[:, slopes != 0]])
        eta = np.zeros(len(self.y))
        for _ in range(200):
            mean = self.mean(eta)
            information = x.T @ (x * self.variance(mean)[:, None])
            step = x @ np.linalg.lstsq(information, x.T @ (self.y - mean))[0]
            eta += step / max(1.0, float(np.abs(step).max()) / 3)
            if np.abs(step).max() < 1e-9:
                break
        return self.loss(eta) + penalty * int(np.count_nonzero(slopes))

    def breach(self, row: Array, penalty: str, rescaled: bool = False) -> float:
        """The largest breach of the optimality conditions, for a row (lambda, intercept, slopes).

        With `rescaled`, the penalty is that of Breheny and Huang (2011).
        """
        level, spread = row[0], self.x.std(axis=0)
        x, beta = (self.x - self.x.mean(axis=0)) / spread, row[2:] * spread
        mean = self.mean(row[1] + self.x @ row[2:])
        score = x.T @ (self.y - mean) / len(mean)
        size = np.abs(beta) * ((x**2).T @ self.variance(mean) / len(mean) if rescaled else 1)
        slope = {
            "lasso": np.full_like(size, level),
            "scad": np.clip((3.7 * level - size) / 2.7, 0, level),
            "mcp": np.maximum(level - size / 3, 0),
        }[penalty]
        gaps = np.where(beta == 0, np.abs(score) - level, np.abs(score - slope * np.sign(beta)))
        return max(float(gaps.max()), 0.0)


def draw(family: str, n: int, beta: Array, count: int, binary: bool = False) -> list[Problem]:
    """Normal columns with AR(1) correlation 0.5; with `binary`, every second one is I(x < 0)."""
    rng = np.random.default_rng([1607, FAMILIES.index(family), n, len(beta)])
    problems = []
    for _ in range(count):
        x = np.asfortranarray(rng.standard_normal((n, len(beta))))
        for j in range(1, len(beta)):
            x[:, j] = 0.5 * x[:, j - 1] + np.sqrt(0.75) * x[:, j]
        if binary:
            x[:, 1::2] = x[:, 1::2] < 0
        problems.append(respond(family, x, beta, rng))
    return problems


def respond(family: str, x: Array, beta: Array, rng: np.random.Generator) -> Problem:
    mean = Problem(family, x, np.zeros(len(x))).mean(x @ beta)
    if family == "gaussian":
        return Problem(family, x, mean + rng.standard_normal(len(x)))
    counts = rng.binomial(1, mean) if family == "binomial" else rng.poisson(mean)
    return Problem(family, x, counts.astype(float))


def correlated(n: int, p: int, rho: float, count: int) -> list[Problem]:
    """A binary response to ten positive effects, with the same correlation between all columns."""
    rng = np.random.default_rng([1607, n, p])
    beta = np.pad(np.linspace(0.3, 1, 10), (0, p - 10))
    problems = []
    for _ in range(count):
        own, common = rng.standard_normal((n, p)), rng.standard_normal((n, 1))
        x = np.sqrt(1 - rho) * own + np.sqrt(rho) * common
        problems.append(respond("binomial", x, beta, rng))
    return problems


def paper(family: str, n: int, count: int, p: int = 12) -> list[Problem]:
    """The paper's Model A, B or C, padded with noise columns."""
    beta = np.pad(np.array([3, 1.5, 0, 0, 2]), (0, p - 5)) * (0.4 if family == "poisson" else 1)
    return draw(family, n, beta, count, binary=family == "binomial")


def scattered(family: str, n: int, p: int, count: int) -> list[Problem]:
    """Ten effects of alternating sign, evenly spaced, from borderline to clear."""
    beta = np.zeros(p)
    largest = {"gaussian": 0.6, "binomial": 1.5, "poisson": 0.45}[family]
    beta[np.arange(10) * (p // 10)] = np.linspace(largest / 3, largest, 10) * np.tile([1, -1], 5)
    return draw(family, n, beta, count)
