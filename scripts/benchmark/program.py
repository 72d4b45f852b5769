"""Times the `study` program itself, from start to exit."""

import os
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from problems import FAMILIES, scattered


def measure(*arguments: str, simd: str | None = None) -> tuple[float, float]:
    """The median seconds of three runs, and the peak megabytes."""
    seconds, megabytes = [], []
    for _ in range(3):
        with tempfile.NamedTemporaryFile("r") as memory:
            # GNU time reports the child's own peak; ours would count this interpreter's pages.
            command = ["/usr/bin/time", "-f%M", "-o", memory.name, "target/release/study"]
            environment = os.environ | ({"MIC_SIMD": simd} if simd else {})
            start = time.perf_counter()
            subprocess.run([*command, *arguments], check=True, capture_output=True, env=environment)
            seconds.append(time.perf_counter() - start)
            megabytes.append(int(memory.read()) / 1024)
    return float(np.median(seconds)), max(megabytes)


def instruction_sets() -> list[str]:
    """The values of MIC_SIMD that this processor can tell apart."""
    flags = Path("/proc/cpuinfo").read_text().split()
    return ["scalar"] + [
        at for at, flag in [("avx2", "avx2"), ("avx512", "avx512dq")] if flag in flags
    ]


def table1(simd: str) -> float:
    with tempfile.TemporaryDirectory() as out:
        options = ["--out", out, "--threads", "2", "--fresh"]
        return measure("configs/table1.toml", *options, simd=simd)[0]


def study() -> Iterator[str]:
    yield "| Config, from nothing | Threads | Seconds | MB |\n|---|--:|--:|--:|"
    data = os.environ.get("MIC_DATA_DIR", "data")
    with tempfile.TemporaryDirectory() as out:
        options = ["--out", out, "--data", data, "--threads", "2", "--fresh"]
        seconds, megabytes = measure("configs/paper.toml", *options)
    yield f"| paper.toml | 2 | {seconds:.1f} | {megabytes:.0f} |"


def fit() -> Iterator[str]:
    yield "| `study fit`, 50 columns | Rows | Seconds | MB |\n|---|--:|--:|--:|"
    header = ",".join([*(f"x{j}" for j in range(1, 51)), "y"])
    for family in FAMILIES:
        for n in (10_000, 100_000):
            problem = scattered(family, n, 50, 1)[0]
            with tempfile.NamedTemporaryFile(suffix=".csv") as file:
                rows = np.column_stack([problem.x, problem.y])
                np.savetxt(file.name, rows, "%.15g", ",", header=header, comments="")
                seconds, size = measure("fit", file.name, "--response", "y", "--family", family)
            yield f"| {family} | {n:,} | {seconds:.2f} | {size:.0f} |"
