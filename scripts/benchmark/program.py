"""Times the `study` program itself, from start to exit."""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import problems
from table import LEVELS, row, shape

STUDY = "target/release/study"

# By method, measure and the rest of a row's key: an estimate and its Monte Carlo error.
Summary = dict[tuple[str, ...], tuple[float, float]]


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


def measure(command: Sequence[str], simd: str = "", runs: int = 3) -> Cost:
    """The median time, and the peak memory."""
    seconds, megabytes = [], []
    for _ in range(runs):
        with tempfile.NamedTemporaryFile("r") as memory:
            # GNU time reports the child's own peak; ours would count this interpreter's pages.
            timed = ["/usr/bin/time", "-f%M", "-o", memory.name, *command]
            environment = os.environ | {"MIC_SIMD": simd, "RAYON_NUM_THREADS": "2"}
            start = time.perf_counter()
            done = subprocess.run(timed, capture_output=True, env=environment, text=True)
            seconds.append(time.perf_counter() - start)
            if done.returncode != 0:
                sys.exit(f"{' '.join(command)} failed: {done.stderr}")
            megabytes.append(int(memory.read()) / 1024)
    return Cost(float(np.median(seconds)), max(megabytes))


def by_level(command: Sequence[str], output: Path, runs: int = 3) -> list[float]:
    """The seconds with each instruction set. Each must write the same `output`."""
    seconds, outputs = [], set()
    for simd in LEVELS:
        seconds.append(measure(command, simd, runs).seconds)
        outputs.add(output.read_bytes())
    if len(outputs) > 1:
        sys.exit(f"the instruction sets disagree on {' '.join(command)}")
    return seconds


def write(problem: problems.Problem, path: Path) -> None:
    header = ",".join([*(f"x{j + 1}" for j in range(problem.x.shape[1])), "y"])
    rows = np.column_stack([problem.x, problem.y])
    np.savetxt(path, rows, "%.15g", ",", header=header, comments="")


def summary(path: Path) -> Summary:
    with path.open(encoding="utf-8") as file:
        rows = [own for own in csv.DictReader(file) if own["mcse"]]
    key = ("method", "measure", "scenario", "n", "term")
    return {
        tuple(map(own.__getitem__, key)): (float(own["estimate"]), float(own["mcse"]))
        for own in rows
    }


def agreement(theirs: Summary, ours: Summary) -> str:
    """How far apart two studies' estimates are, in standard errors of a difference."""
    pairs = [(theirs[key], ours[key]) for key in theirs.keys() & ours.keys()]
    gaps = [abs(a - b) / max(np.hypot(s, t), 1e-12) for (a, s), (b, t) in pairs]
    return f"{len(gaps):,} estimates, within {max(gaps):.1f} standard errors"


def correlated() -> Iterator[str]:
    """`study fit` on two threads against fread and cv.glmnet's LASSO, with correlated columns"""
    for method, n, p, rho in [("lasso", 1000, 1000, 0.2), ("mcp", 1800, 350, 0.36)]:
        problem, *others = problems.correlated(n, p, rho, 6)
        with tempfile.TemporaryDirectory() as work:
            data, model = Path(work, "data.csv"), Path(work, "out/model.json")
            write(problem, data)
            printed = subprocess.check_output(["Rscript", "scripts/benchmark/from_file.R", data])
            peer = np.array(printed.split(), dtype=float)
            command = [
                STUDY,
                "fit",
                str(data),
                "--response=y",
                "--family=binomial",
                "--method",
                method,
            ]
            # The peer writes no files, so the timed runs do not either.
            seconds = [measure(command, simd).seconds for simd in LEVELS]
            by_level([*command, "--out", str(model.parent)], model, runs=1)
            fit = json.loads(model.read_text())["fits"][0]
        names = ["intercept", *(f"x{j + 1}" for j in range(p))]
        mine = np.array([fit["lambda"], *(fit["coefficients"][name] for name in names)])
        errors = [
            np.mean([new.loss(own[1] + new.x @ own[2:]) / n for new in others])
            for own in (mine, peer[1:])
        ]
        quality = (
            f"breach {problem.breach(mine, method, rescaled=True):.0e}, "
            f"peer's {problem.breach(peer[1:], 'lasso'):.0e}; "
            f"deviance on new rows {errors[0]:.3f}, peer's {errors[1]:.3f}"
        )
        yield row(f"{method.upper()}, {shape(problem)}, ρ = {rho}", [peer[0]], seconds, quality)


def simdesign() -> Iterator[str]:
    """A whole study on one thread against SimDesign with leaps and glmnet"""
    rscript = os.environ["SIMDESIGN_RSCRIPT"]
    if not Path(rscript).exists():
        yield "SKIPPED: SimDesign needs micromamba, or SIMDESIGN_RSCRIPT"
        return
    printed = subprocess.check_output([rscript, "scripts/benchmark/simdesign.R"], text=True)
    [peer], *rows = (line.split() for line in printed.strip().splitlines())
    theirs: Summary = {(m, name, "A", "100", ""): (float(a), float(s)) for m, name, a, s in rows}
    with tempfile.TemporaryDirectory() as out:
        command = [STUDY, "scripts/benchmark/model-a.toml", "--out", out, "--threads=1", "--fresh"]
        seconds = by_level(command, Path(out, "summary.csv"), runs=5)
        quality = agreement(theirs, summary(Path(out, "summary.csv")))
    yield row("Model A, 500 replicates", [float(peer)], seconds, quality)


def release() -> Iterator[str]:
    """Two threads against the first release"""
    released = os.environ["RELEASED_STUDY"]
    with tempfile.TemporaryDirectory() as old, tempfile.TemporaryDirectory() as new:
        theirs, mine = Path(old, "summary.csv"), Path(new, "summary.csv")
        flags = ["--threads=2", "--fresh", "--data", os.environ.get("MIC_DATA_DIR", "data")]
        config = "target/benchmark-release/configs/paper.toml"
        peer = by_level([released, config, "--out", old, *flags], theirs, runs=1)
        seconds = by_level([STUDY, "configs/paper.toml", "--out", new, *flags], mine, runs=1)
        yield row("paper.toml", peer, seconds, agreement(summary(theirs), summary(mine)))

        flags = ["scripts/benchmark/cheap.toml", "--threads=2", "--replicates=100000", "--out"]
        commands = [[released, *flags, old], [STUDY, *flags, new]]
        for command in commands:
            measure([*command, "--fresh"], runs=1)
        peer, seconds = [measure(commands[0], runs=1).seconds], by_level(commands[1], mine)
        quality = agreement(summary(theirs), summary(mine))
        yield row("Summarising 100,000 stored replicates", peer, seconds, quality)


def fit() -> Iterator[str]:
    yield "| `study fit`, 50 columns | 10,000 rows, s | 100,000 rows, s | Ratio | MB |"
    yield "|---|--:|--:|--:|--:|"
    for family in problems.FAMILIES:
        costs = []
        for n in (10_000, 100_000):
            with tempfile.NamedTemporaryFile(suffix=".csv") as file:
                write(problems.scattered(family, n, 50, 1)[0], Path(file.name))
                flags = ["--response", "y", "--family", family]
                costs.append(measure([STUDY, "fit", file.name, *flags]))
        few, many = costs
        times = f"{few.seconds:.2f} | {many.seconds:.2f} | {many.seconds / few.seconds:.1f}×"
        yield f"| {family} | {times} | {many.megabytes:.0f} |"
