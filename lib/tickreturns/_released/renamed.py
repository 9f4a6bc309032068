"""Names that released notebooks or pickles use, and that their new module spells differently."""

# The old path of each, and its path today.
RENAMED: dict[str, str] = {}
