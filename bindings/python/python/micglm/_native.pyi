from collections.abc import Sequence
from typing import Any

from ._columns import Numbers, Part

VERSION: str

class MICError(ValueError): ...

def analyse(
    parts: Sequence[Part], formula: str | None, arguments: Sequence[tuple[str, object]]
) -> dict[str, Any]: ...
def open(json: str, source: str) -> dict[str, Any]: ...
def predict(
    json: str,
    index: int,
    parts: Sequence[Part],
    scale: str,
    times: Sequence[float],
    relative_to: str,
) -> tuple[Numbers, list[dict[str, str]]]: ...
def arguments() -> list[tuple[str, str, bool]]: ...
def variables(json: str, index: int) -> list[str]: ...
def has_selective(method: str) -> bool: ...
