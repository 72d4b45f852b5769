"""The rows of the Markdown tables."""

from collections.abc import Sequence

from problems import Problem

# The values of MIC_SIMD that each comparison is made with: the widest set, and then AVX2.
LEVELS = ("", "avx2")
HEADER = "| Job | Peer, ms | Ours, ms | Ratio | With AVX2 | Answers |\n|---|--:|--:|--:|--:|---|"


def rounded(value: float) -> str:
    return f"{float(f'{value:.3g}'):,g}"


def shape(problem: Problem) -> str:
    n, p = problem.x.shape
    return f"{problem.family}, {n:,} × {p:,}"


def row(job: str, peer: Sequence[float], ours: Sequence[float], quality: str) -> str:
    """Seconds come by level. A peer with one time takes no notice of the level."""
    times = f"{rounded(1000 * peer[0])} | {rounded(1000 * ours[0])}"
    ratios = f"{rounded(peer[0] / ours[0])}× | {rounded(peer[-1] / ours[-1])}×"
    return f"| {job} | {times} | {ratios} | {quality} |"
