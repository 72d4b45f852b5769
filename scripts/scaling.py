#!/usr/bin/env python3
"""Measures how a study's time and memory grow with its replicates, up to 100,000.

    cargo build --release && scripts/scaling.py

Prints a Markdown table. Fails if a replicate of the largest run costs over 1.25 times one of a run
a quarter its size, or if any run takes 500 MB.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

CONFIG = Path(__file__).resolve().parent / "benchmark/cheap.toml"
SLOWDOWN_ALLOWED = 1.25
MEGABYTES_ALLOWED = 500


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def measure(command: list[str]) -> Cost:
    started = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - started
    if status != 0:
        sys.exit(f"failed: {' '.join(command)}")
    unit = 1 if sys.platform == "darwin" else 1024
    return Cost(seconds, usage.ru_maxrss * unit / 1e6)


def main() -> None:
    parser = argparse.ArgumentParser(description="Time and memory against replicates.")
    default = Path(__file__).resolve().parent.parent / "target/release/study"
    parser.add_argument("--study", default=str(default), help="the program")
    parser.add_argument("--replicates", type=int, default=100_000, help="of the largest run")
    parser.add_argument("--threads", type=int, default=2)
    arguments = parser.parse_args()
    most: int = arguments.replicates

    print("| Run | Replicates | Seconds | µs per replicate | Peak MB |")
    print("|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as work:

        def run(label: str, count: int) -> Cost:
            options = [f"--replicates={count}", f"--threads={arguments.threads}", "--quiet"]
            cost = measure([arguments.study, str(CONFIG), f"--out={work}/{count}", *options])
            each = 1e6 * cost.seconds / count
            print(
                f"| {label} | {count:,} | {cost.seconds:.2f} | {each:.0f} | {cost.megabytes:.0f} |"
            )
            return cost

        costs = [run("From nothing", most // share) for share in (8, 4, 2, 1)]
        resumed = run("Again, with nothing to compute", most)

    if costs[-1].seconds > SLOWDOWN_ALLOWED * 4 * costs[1].seconds:
        sys.exit("the time grows faster than the number of replicates")
    if max(cost.megabytes for cost in [*costs, resumed]) >= MEGABYTES_ALLOWED:
        sys.exit(f"a run took {MEGABYTES_ALLOWED} MB or more")


if __name__ == "__main__":
    main()
