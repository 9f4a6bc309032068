"""Our counts of a file beside those that others have published."""

from collections.abc import Iterator, Sequence

from tickreturns.marketdata.downloads.layouts import Part
from tickreturns.marketdata.executions.hours import within
from tickreturns.marketdata.ingestion import IngestReport
from tickreturns.marketdata.store import Store
from tickreturns.orderbook.kinds import Kind


def compared(parts: Sequence[Part], report: IngestReport, store: Store) -> list[str]:
    """Notes on the counts that agree and on those that do not, for the parts just ingested."""
    part = next((part for part in parts if part.census), None)
    if part is None or not report.accounts:
        return []
    if len(parts) > 1 or not report.census:  # the census is a sum over the files that were read
        return [
            f"{part.label}: to compare its counts with the published ones, "
            "fetch that day alone with --replace"
        ]
    same, different = [], []
    for what, ours, theirs in _pairs(part, report, store):
        if ours == theirs:
            same.append(f"{ours:,} {what}")
        else:
            different.append(f"{ours:,} {what} here, {theirs:,} published")
    notes = []
    if same:
        notes.append(f"{part.label}: these counts agree with the published ones: {', '.join(same)}")
    if different:
        notes.append(
            f"{part.label}: these counts DIFFER from the published ones, so either the file is "
            f"misread or the published figure is wrong: {'; '.join(different)}"
        )
    return notes


def _pairs(part: Part, report: IngestReport, store: Store) -> Iterator[tuple[str, int, int]]:
    for what, theirs in part.census.items():
        yield what, report.census.get(what, 0), theirs
    for ticker, published in part.executions.items():
        if ticker in report.accounts and part.date:
            session = store.read(ticker, part.date)
            kinds = session.kind[within(session.time_ns, session.info.hours)]
            for kind, theirs in zip((Kind.VISIBLE, Kind.HIDDEN), published, strict=True):
                what = f"{kind.name.lower()} executions of {ticker} in trading hours"
                yield what, int((kinds == kind).sum()), theirs
