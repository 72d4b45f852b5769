"""The jobs of scripts/benchmark.sh. Each prints rows of a Markdown table."""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path

import numpy as np
import program as whole
import table
from contenders import R, Run, annealing, function, ours, program, skglm_path, splicing
from problems import FAMILIES, Problem, censored, paper, scattered

SIZES = (100, 200)


def row(problem: Problem, peer: list[Run], mine: list[Run], quality: str, label: str = "") -> str:
    seconds = ([run.seconds for run in runs] for runs in (peer, mine))
    return table.row(label + table.shape(problem), next(seconds), next(seconds), quality)


def compare_lassos(problems: list[Problem], label: str = "") -> str:
    peer, runs = program(R, "cv-lasso", problems), ours("cv-lasso", problems)
    same = sum(np.isclose(a[0], b[0]) for a, b in zip(peer.answers, runs[0].answers, strict=True))
    theirs, mine = (
        np.median([data.breach(a, "lasso") for data, a in zip(problems, run.answers, strict=True)])
        for run in (peer, runs[0])
    )
    quality = f"same λ in {same} of {len(problems)}; breach {mine:.0e}, peer's {theirs:.0e}"
    return row(problems[0], [peer], runs, quality, label)


def compare_criteria(
    problems: list[Problem], peer: list[Run], method: str, penalty: float, label: str = ""
) -> str:
    runs = ours(method, problems)
    gaps = [
        data.criterion(mine[2:], penalty) - data.criterion(theirs[2:], penalty)
        for data, theirs, mine in zip(problems, peer[0].answers, runs[0].answers, strict=True)
    ]
    return row(problems[0], peer, runs, tally(gaps), label)


def tally(gaps: list[float]) -> str:
    lower, higher = sum(gap < -1e-5 for gap in gaps), sum(gap > 1e-5 for gap in gaps)
    return f"ours lower in {lower}, equal in {len(gaps) - lower - higher}, higher in {higher}"


def lasso() -> Iterator[str]:
    """Cross-validated LASSO against cv.glmnet"""
    for family, n in product(FAMILIES, SIZES):
        yield compare_lassos(paper(family, n, 30))


def lasso_large() -> Iterator[str]:
    """Large cross-validated LASSO against cv.glmnet"""
    for family in FAMILIES:
        yield compare_lassos(scattered(family, 1000, 1000, 3))


def cox() -> Iterator[str]:
    """Cox's model: MIC against one coxph fit, and the cross-validated LASSO against cv.glmnet"""
    problems = censored(10_000, 100, 1)
    price = np.log(np.sum(problems[0].y > 0))
    yield compare_criteria(problems, [program(R, "coxph", problems)], "mic", price, "MIC, ")
    yield compare_lassos(problems, "LASSO, ")


def paths() -> Iterator[str]:
    """SCAD and MCP paths against skglm"""
    for name, family in product(("scad", "mcp"), FAMILIES[:2]):
        problems = paper(family, 200, 10)
        peer, runs = function(partial(skglm_path, name), problems), ours(f"{name}-path", problems)
        theirs, mine = (
            np.median(
                [
                    max(data.breach(step, name, run is not peer) for step in path.reshape(-1, 14))
                    for data, path in zip(problems, run.answers, strict=True)
                ]
            )
            for run in (peer, runs[0])
        )
        quality = f"breach {mine:.0e}, peer's {theirs:.0e}"
        yield row(problems[0], [peer], runs, quality, f"{name.upper()}, ")


def subset() -> Iterator[str]:
    """Exact best subset against enumeration with glm.fit"""
    for family in FAMILIES[1:]:
        problems = paper(family, 200, 3)
        peer = program(R, "glm.fit", problems)
        yield compare_criteria(problems, [peer], "best-subset", np.log(200))


def leaps() -> Iterator[str]:
    """Exact best subset against leaps"""
    for problems in (paper("gaussian", 200, 10, p=30), scattered("gaussian", 100, 30, 10)):
        peer = program(R, "leaps", problems)
        yield compare_criteria(problems, [peer], "best-subset", np.log(len(problems[0].y)))


def annealer() -> Iterator[str]:
    """MIC search against SciPy's dual_annealing"""
    for family in FAMILIES:
        problems = paper(family, 200, 5)
        peer, runs = function(annealing, problems), ours("mic-paper", problems)
        gaps = [b[0] - a[0] for a, b in zip(peer.answers, runs[0].answers, strict=True)]
        yield row(problems[0], [peer], runs, tally(gaps))


def abess() -> Iterator[str]:
    """MIC search against abess, both by EBIC"""
    sizes = [(family, 500, p, 20) for family, p in product(FAMILIES, (100, 1000))]
    for family, n, p, count in [*sizes, ("gaussian", 1000, 20_000, 3)]:
        problems = scattered(family, n, p, count)
        peer = function(splicing, problems)
        yield compare_criteria(problems, [peer], "mic-ebic", np.log(n) + 2 * np.log(p))


def promise() -> Iterator[str]:
    """MIC search against our own exact best subset, both by BIC"""
    for family, p in product(FAMILIES, (12, 40)):
        problems = paper(family, 200, 10, p)
        yield compare_criteria(problems, ours("best-subset", problems), "mic", np.log(200))


def instruction_sets() -> Iterator[str]:
    flags = Path("/proc/cpuinfo").read_text().split()
    wider = [("avx2", "avx2"), ("avx512", "avx512dq")]
    levels = ["scalar", *(level for level, flag in wider if flag in flags)]
    yield f"| Milliseconds: {' → '.join(levels)} | {' | '.join(FAMILIES)} |\n|---|--:|--:|--:|"
    for method in ("mic-anneal", "mic", "best-subset", "cv-lasso", "cv-scad", "cv-mcp"):
        cells = []
        for family in FAMILIES:
            # Three runs of each, in turn, since one is too short to outlast a busy spell.
            runs = ours(method, paper(family, 200, 5), levels * 3)
            seconds = np.median(np.reshape([run.seconds for run in runs], (3, -1)), axis=0)
            cells.append(" → ".join(table.rounded(1000 * median) for median in seconds))
        yield f"| `{method}` | {' | '.join(cells)} |"


JOBS: dict[str, Callable[[], Iterator[str]]] = {
    "lasso": lasso,
    "lasso-large": lasso_large,
    "correlated": whole.correlated,
    "cox": cox,
    "paths": paths,
    "subset": subset,
    "leaps": leaps,
    "annealing": annealer,
    "abess": abess,
    "promise": promise,
    "simdesign": whole.simdesign,
    "release": whole.release,
    "simd": instruction_sets,
    "fit": whole.fit,
}


def main() -> None:
    names = sys.argv[1:] or list(JOBS)
    if unknown := [name for name in names if name not in JOBS]:
        sys.exit(f"no job is called {unknown[0]}; the jobs are {', '.join(JOBS)}")
    for name in names:
        if title := JOBS[name].__doc__:
            print(f"### {title}\n\n{table.HEADER}")
        for line in JOBS[name]():
            print(line, flush=True)
        print()


if __name__ == "__main__":
    main()
