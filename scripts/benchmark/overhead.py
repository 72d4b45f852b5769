"""What a call costs from Python and from R, beyond the same work in Rust."""

import subprocess
import sys
import tempfile
import time
import warnings

import micglm
import numpy as np
from problems import FAMILIES, Problem, paper, scattered

ROUNDS = 5


def in_python(problem: Problem, calls: int) -> list[float]:
    """The CPU seconds of so many calls after a first, and their BIC."""
    x = np.ascontiguousarray(problem.x)
    bic = micglm.fit(x, problem.y, family=problem.family, threads=1).bic
    start = time.process_time()
    for _ in range(calls):
        micglm.fit(x, problem.y, family=problem.family, threads=1)
    return [time.process_time() - start, bic]


def row(problem: Problem, calls: int, timer: str) -> str:
    n, p = problem.x.shape
    with tempfile.NamedTemporaryFile() as file:
        np.vstack([problem.x.T, problem.y]).astype("<f8").tofile(file.name)

        def program(*command: str) -> list[float]:
            arguments = [*command, file.name, str(n), problem.family, str(calls)]
            return [float(word) for word in subprocess.check_output(arguments).split()]

        r = ("Rscript", "scripts/benchmark/overhead.R")
        rounds = [[program(timer), in_python(problem, calls), program(*r)] for _ in range(ROUNDS)]
    seconds, bics = np.transpose(rounds, (2, 0, 1))
    if np.ptp(bics) > 1e-6:
        sys.exit(f"the fronts disagree on the BIC: {bics}")
    rust, *others = 1000 * np.median(seconds, axis=0) / calls
    digits = 2 if calls > 1 else 0
    cells = (f"{own - rust:+,.{digits}f} ({own / rust - 1:+.0%})" for own in others)
    return f"| {problem.family}, {n:,} × {p} | {rust:,.{digits}f} | {' | '.join(cells)} |"


def main() -> None:
    warnings.simplefilter("ignore", micglm.MICWarning)
    print("| Data | Rust, ms | Python, from arrays | R, from a formula |\n|---|--:|--:|--:|")
    for family in FAMILIES:
        print(row(paper(family, 200, 1)[0], 100, sys.argv[1]), flush=True)
    for family in FAMILIES:
        print(row(scattered(family, 100_000, 50, 1)[0], 1, sys.argv[1]), flush=True)


if __name__ == "__main__":
    main()
