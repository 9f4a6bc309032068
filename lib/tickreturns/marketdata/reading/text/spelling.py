"""How people and spreadsheets spell names and numbers."""

import re
import unicodedata

MISSING_WORDS = frozenset({"", ".", "na", "n/a", "#n/a", "<na>", "nan", "null", "none", "\\n"})
EITHER_MARK = "?"

_OTHER_MARK = {".": ",", ",": "."}
_NUMBER_LIKE = re.compile(r"[-+(]?[.,]?[0-9][0-9.,' ]*([eE][-+]?[0-9]+)?[-)]?")
_ONE_GROUP = re.compile(r"[-+(]?[1-9][0-9]{0,2}[.,][0-9]{3}[-)]?")


def tidy(cell: str) -> str:
    """A cell without padding, and with full-width and no-break characters made plain."""
    return unicodedata.normalize("NFKC", cell).replace("−", "-").strip().strip("\0").strip()


def column_key(name: str) -> str:
    """What "Bid Price", "bid_price" and "BIDPRICE" have in common."""
    return "".join(filter(str.isalnum, tidy(name).casefold()))


def looks_numeric(cell: str) -> bool:
    """Whether a cell could be a number under either decimal mark."""
    return _NUMBER_LIKE.fullmatch(tidy(cell)) is not None


def decimal_mark_of(cell: str) -> str | None:
    """The decimal mark that a cell proves; EITHER_MARK for 1,234; None if it says nothing."""
    marks = re.findall(r"[.,]", tidy(cell))
    if not marks or not looks_numeric(cell):
        return None
    if _ONE_GROUP.fullmatch(tidy(cell)):
        return EITHER_MARK
    return _OTHER_MARK[marks[-1]] if marks.count(marks[-1]) > 1 else marks[-1]


def plain_number(cell: str, mark: str) -> str:
    """A cell without thousands separators, and with an accountant's minus put in front."""
    text = tidy(cell)
    if negative := re.fullmatch(r"\((.+)\)|(.+)-", text):
        text = f"-{negative[1] or negative[2]}"
    groups = rf"([{_OTHER_MARK[mark]}' ])[0-9]{{3}}(\1[0-9]{{3}})*"
    grouped = re.fullmatch(rf"[-+]?[1-9][0-9]{{0,2}}{groups}([{mark}][0-9]*)?", text)
    return text.replace(grouped[1], "") if grouped else text
