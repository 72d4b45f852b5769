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

    def residuals(self, eta: Array) -> Array:
        return self.y - self.mean(eta)

    def information(self, x: Array, eta: Array) -> Array:
        return x.T @ (x * self.variance(self.mean(eta))[:, None])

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
            step = x @ np.linalg.lstsq(self.information(x, eta), x.T @ self.residuals(eta))[0]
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
        eta = row[1] + self.x @ row[2:]
        score = x.T @ self.residuals(eta) / len(eta)
        scales = (x**2).T @ self.variance(self.mean(eta)) / len(eta) if rescaled else 1
        size = np.abs(beta) * scales
        slope = {
            "lasso": np.full_like(size, level),
            "scad": np.clip((3.7 * level - size) / 2.7, 0, level),
            "mcp": np.maximum(level - size / 3, 0),
        }[penalty]
        gaps = np.where(beta == 0, np.abs(score) - level, np.abs(score - slope * np.sign(beta)))
        return max(float(gaps.max()), 0.0)


class Survival(Problem):
    """Cox's model without ties. The times fall in size, and a censored one is negative."""

    def expected(self, eta: Array) -> Array:
        hazards = (self.y > 0) / np.cumsum(np.exp(eta))
        return np.asarray(np.exp(eta) * np.cumsum(hazards[::-1])[::-1])

    def residuals(self, eta: Array) -> Array:
        return (self.y > 0) - self.expected(eta)

    def information(self, x: Array, eta: Array) -> Array:
        risks = np.exp(eta)[:, None]
        means = (np.cumsum(x * risks, axis=0) / np.cumsum(risks, axis=0))[self.y > 0]
        return np.asarray(x.T @ (x * self.expected(eta)[:, None]) - means.T @ means)

    def loss(self, eta: Array) -> float:
        return float(2 * np.sum((np.log(np.cumsum(np.exp(eta))) - eta)[self.y > 0]))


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


def effects(family: str, p: int) -> Array:
    """Ten effects of alternating sign, evenly spaced, from borderline to clear."""
    beta = np.zeros(p)
    largest = {"gaussian": 0.6, "binomial": 1.5, "poisson": 0.45}[family]
    beta[np.arange(10) * (p // 10)] = np.linspace(largest / 3, largest, 10) * np.tile([1, -1], 5)
    return beta


def scattered(family: str, n: int, p: int, count: int) -> list[Problem]:
    return draw(family, n, effects(family, p), count)


def censored(n: int, p: int, count: int) -> list[Problem]:
    """Exponential times with the effects of `scattered`, of which about a third are censored."""
    rng, problems = np.random.default_rng([1607, n, p]), list[Problem]()
    for own in scattered("gaussian", n, p, count):
        times = rng.exponential(np.exp(-own.x @ effects("gaussian", p)))
        limits = rng.exponential(2.5, n)
        y = np.where(times <= limits, times, -limits)
        order = np.argsort(-np.abs(y))
        problems.append(Survival("cox", own.x[order], y[order]))
    return problems
