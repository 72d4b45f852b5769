"""The jobs of scripts/benchmark.sh. Each prints rows of a Markdown table."""

import sys
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product

import numpy as np
import program as whole
from contenders import OURS, R, Run, annealing, function, program, skglm_path, splicing
from problems import FAMILIES, Problem, paper, scattered

SIZES = (100, 200)
HEADER = "| Data | Peer, ms | Ours, ms | Ratio | Answers |\n|---|--:|--:|--:|---|"


def row(problems: list[Problem], peer: Run, ours: Run, quality: str, label: str = "") -> str:
    n, p = problems[0].x.shape
    times = " | ".join(f"{float(f'{1000 * run.seconds:.3g}'):,g}" for run in (peer, ours))
    ratio = f"{float(f'{peer.seconds / ours.seconds:.3g}'):,g}×"
    return f"| {label}{problems[0].family}, {n:,} × {p:,} | {times} | {ratio} | {quality} |"


def compare_lassos(problems: list[Problem]) -> str:
    peer, ours = program(R, "cv-lasso", problems), program(OURS, "cv-lasso", problems)
    same = sum(np.isclose(a[0], b[0]) for a, b in zip(peer.answers, ours.answers, strict=True))
    theirs, mine = (
        np.median([data.breach(a, "lasso") for data, a in zip(problems, run.answers, strict=True)])
        for run in (peer, ours)
    )
    quality = f"same λ in {same} of {len(problems)}; breach {mine:.0e}, peer's {theirs:.0e}"
    return row(problems, peer, ours, quality)


def compare_criteria(problems: list[Problem], peer: Run, ours: Run, penalty: float) -> str:
    gaps = [
        data.criterion(mine[2:], penalty) - data.criterion(theirs[2:], penalty)
        for data, theirs, mine in zip(problems, peer.answers, ours.answers, strict=True)
    ]
    return row(problems, peer, ours, tally(gaps))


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


def paths() -> Iterator[str]:
    """SCAD and MCP paths against skglm"""
    for name, family, n in product(("scad", "mcp"), FAMILIES[:2], SIZES):
        problems = paper(family, n, 10)
        peer = function(partial(skglm_path, name), problems)
        ours = program(OURS, f"{name}-path", problems)
        theirs, mine = (
            np.median(
                [
                    max(data.breach(step, name, run is ours) for step in path.reshape(-1, 14))
                    for data, path in zip(problems, run.answers, strict=True)
                ]
            )
            for run in (peer, ours)
        )
        quality = f"breach {mine:.0e}, peer's {theirs:.0e}"
        yield row(problems, peer, ours, quality, f"{name.upper()}, ")


def subset() -> Iterator[str]:
    """Exact best subset against enumeration with glm.fit"""
    for family, n in product(FAMILIES[1:], SIZES):
        problems = paper(family, n, 3)
        peer, ours = program(R, "glm.fit", problems), program(OURS, "best-subset", problems)
        yield compare_criteria(problems, peer, ours, np.log(n))


def leaps() -> Iterator[str]:
    """Exact best subset against leaps"""
    for problems in (paper("gaussian", 200, 20, p=30), scattered("gaussian", 100, 30, 20)):
        peer, ours = program(R, "leaps", problems), program(OURS, "best-subset", problems)
        yield compare_criteria(problems, peer, ours, np.log(len(problems[0].y)))


def annealer() -> Iterator[str]:
    """MIC search against SciPy's dual_annealing"""
    for family, n in product(FAMILIES, SIZES):
        problems = paper(family, n, 10)
        peer, ours = function(annealing, problems), program(OURS, "mic-paper", problems)
        gaps = [b[0] - a[0] for a, b in zip(peer.answers, ours.answers, strict=True)]
        yield row(problems, peer, ours, tally(gaps))


def abess() -> Iterator[str]:
    """MIC search against abess, both by EBIC"""
    for family, p in product(FAMILIES, (100, 1000)):
        problems = scattered(family, 500, p, 60)
        peer, ours = function(splicing, problems), program(OURS, "mic-ebic", problems)
        yield compare_criteria(problems, peer, ours, np.log(500) + 2 * np.log(p))


def promise() -> Iterator[str]:
    """MIC search against our own exact best subset, both by BIC"""
    for family, p in product(FAMILIES, (12, 30, 40)):
        problems = paper(family, 200, 20, p)
        peer, ours = program(OURS, "best-subset", problems), program(OURS, "mic", problems)
        yield compare_criteria(problems, peer, ours, np.log(200))


def instruction_sets() -> Iterator[str]:
    levels = whole.instruction_sets()
    yield f"| `MIC_SIMD` | {' | '.join(levels)} |\n|---|{'--:|' * len(levels)}"
    for method in ("mic-anneal", "mic", "best-subset", "cv-lasso", "scad-path", "mcp-path"):
        for family in FAMILIES:
            problems = paper(family, 200, 20)
            # Five runs of each, in turn, since one is too short to outlast a busy spell.
            commands = [["env", f"MIC_SIMD={at}", *OURS] for at in levels]
            runs = [program(command, method, problems) for command in commands * 5]
            for run in runs[1:]:
                if not all(map(np.array_equal, run.answers, runs[0].answers)):
                    sys.exit(f"the instruction sets disagree on {method}, {family}")
            seconds = np.median(np.reshape([run.seconds for run in runs], (5, -1)), axis=0)
            times = " | ".join(f"{1000 * median:.3g}" for median in seconds)
            yield f"| {method}, {family}, ms | {times} |"
    times = " | ".join(f"{whole.table1(level):.1f}" for level in levels)
    yield f"| table1.toml on two threads, s | {times} |"


JOBS: dict[str, Callable[[], Iterator[str]]] = {
    "lasso": lasso,
    "lasso-large": lasso_large,
    "paths": paths,
    "subset": subset,
    "leaps": leaps,
    "annealing": annealer,
    "abess": abess,
    "promise": promise,
    "study": whole.study,
    "simd": instruction_sets,
    "fit": whole.fit,
}


def main() -> None:
    names = sys.argv[1:] or list(JOBS)
    if unknown := [name for name in names if name not in JOBS]:
        sys.exit(f"no job is called {unknown[0]}; the jobs are {', '.join(JOBS)}")
    for name in names:
        if title := JOBS[name].__doc__:
            print(f"### {title}\n\n{HEADER}")
        for line in JOBS[name]():
            print(line, flush=True)
        print()


if __name__ == "__main__":
    main()
