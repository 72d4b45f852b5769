"""What a call costs from Python, beyond the same work in Rust."""

import subprocess
import sys
import tempfile
import time
import warnings

import micglm
import numpy as np
from problems import FAMILIES, Problem, paper, scattered


def in_python(problem: Problem, calls: int) -> list[float]:
    """The CPU seconds of so many calls after a first, and their BIC."""
    x = np.ascontiguousarray(problem.x)
    bic = micglm.fit(x, problem.y, family=problem.family, threads=1).bic
    start = time.process_time()
    for _ in range(calls):
        micglm.fit(x, problem.y, family=problem.family, threads=1)
    return [time.process_time() - start, bic]


def row(problem: Problem, rounds: int, calls: int, timer: str) -> str:
    """The sides take turns, so that a busy spell of the machine slows both."""
    n, p = problem.x.shape
    with tempfile.NamedTemporaryFile() as file:
        np.vstack([problem.x.T, problem.y]).astype("<f8").tofile(file.name)
        command = [timer, file.name, str(n), problem.family, str(calls)]

        def in_rust() -> list[float]:
            return [float(word) for word in subprocess.check_output(command).split()]

        results = [[in_rust(), in_python(problem, calls)] for _ in range(rounds)]
    seconds, bics = np.transpose(results, (2, 0, 1))
    if np.ptp(bics) > 1e-6:
        sys.exit(f"the fronts disagree on the BIC: {bics}")
    rust, python = 1000 * np.median(seconds, axis=0) / calls
    digits = 2 if calls > 1 else 0
    cells = (f"{rust:,.{digits}f}", f"{python - rust:,.{digits}f}", f"{python / rust - 1:.0%}")
    return f"| {problem.family}, {n:,} × {p} | {' | '.join(cells)} |"


def main() -> None:
    warnings.simplefilter("ignore", micglm.MICWarning)
    print("| Data | Rust, ms | Python adds, ms | Share |\n|---|--:|--:|--:|")
    for family in FAMILIES:
        print(row(paper(family, 200, 1)[0], 41, 5, sys.argv[1]), flush=True)
    for family in FAMILIES:
        print(row(scattered(family, 100_000, 50, 1)[0], 3, 1, sys.argv[1]), flush=True)


if __name__ == "__main__":
    main()
