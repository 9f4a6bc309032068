"""The paper's published values, from the one file that holds them."""

import tomllib
from typing import Any

from tickreturns.common.locations import book_root

PAPER: dict[str, Any] = tomllib.loads(
    (book_root() / "data" / "paper.toml").read_text(encoding="utf-8")
)
