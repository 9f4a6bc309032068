"""The account that an ingest ends with."""

import sys
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from tickreturns.errors import TickReturnsError
from tickreturns.executions.account import total
from tickreturns.executions.session import Account
from tickreturns.ingestion.outcome import Outcome
from tickreturns.ingestion.screening import REAL_SIM
from tickreturns.ingestion.wording import SHOWN, counted, listed, printable
from tickreturns.tickers import SIMULATED_TICKER


@dataclass(frozen=True)
class IngestReport:
    """What an ingest did. ``print(report)`` gives the account in words.

    Attributes:
        stored: How many sessions were written.
        unchanged: How many the store already held.
        accounts: By ticker, what was read, kept and dropped in both kinds of session.
        notes: Warnings and counts that belong to a file rather than to a session.
        failures: A message for each file or ticker that could not be ingested.
    """

    stored: int
    unchanged: int
    accounts: dict[str, Account]
    notes: list[str]
    failures: list[str]
    census: dict[str, int] = field(default_factory=dict)

    def __str__(self) -> str:
        lines = []
        if self.accounts:
            lines.append(
                f"sessions: {self.stored:,} stored, {self.unchanged:,} already in the store"
            )
        shown = self.accounts
        if len(shown) > SHOWN:
            shown = {f"{len(shown):,} tickers": total(shown.values())}
        for name, account in shown.items():
            lines.append(
                f"{name}: read {account.records:,} records with {account.executions:,} "
                f"executions, kept {account.kept:,}"
            )
            if account.dropped:
                lines.append(f"  dropped: {counted(account.dropped)}")
            if account.notices:
                lines.append(f"  noticed: {counted(account.notices)}")
        lines += [f"note: {note}" for note in self.notes]
        return "\n".join(map(printable, lines))


class IngestError(TickReturnsError):
    """Some input could not be ingested. The rest was, as ``report`` tells."""

    def __init__(self, report: IngestReport) -> None:
        super().__init__(report)
        self.report = report

    def __str__(self) -> str:
        failures = [printable(failure) for failure in self.report.failures]
        if len(failures) == 1:
            return failures[0]
        return "\n  ".join([f"{len(failures)} inputs could not be ingested:", *failures])


def summarize(
    outcomes: Iterable[Outcome],
    wanted: tuple[str, ...],
    notes: list[str],
    failures: list[str],
    *,
    replace: bool = False,
) -> IngestReport:
    """Add up outcomes as they arrive, after the notes and failures known beforehand."""
    stored = unchanged = 0
    accounts: dict[str, Account] = {}
    writers: dict[tuple, str] = {}
    census: Counter[str] = Counter()
    names, seen, others = [], set(), set()
    for outcome in outcomes:
        if outcome.failure:
            failures.append(outcome.failure)
            continue
        stored += len(outcome.stored)
        unchanged += len(outcome.unchanged)
        for info in outcome.stored + outcome.unchanged:
            earlier = [accounts[info.ticker]] if info.ticker in accounts else []
            accounts[info.ticker] = total([*earlier, info.account])
        for info in outcome.stored if replace else ():  # otherwise the store refuses the second
            if (
                rival := writers.setdefault((info.ticker, info.date), outcome.name)
            ) != outcome.name:
                failures.append(
                    f"{rival} and {outcome.name} both hold {info.ticker} on {info.date}, and one "
                    "replaced the other: ingest the one to keep by itself"
                )
        notes += [f"{outcome.name}: {note}" for note in outcome.notes]
        names.append(outcome.name)
        census.update(outcome.census)
        seen |= outcome.seen
        others.update(outcome.other_symbols)
    for ticker in wanted if names else ():
        if (REAL_SIM if ticker == SIMULATED_TICKER else ticker) not in accounts:
            failures.append(_missing(ticker, sorted(names), ticker in seen, sorted(others)))
    accounts = dict(sorted(accounts.items()))
    return IngestReport(
        stored, unchanged, accounts, sorted(notes), sorted(set(failures)), dict(census)
    )


def conclude(report: IngestReport, *, quiet: bool) -> IngestReport:
    """Print the account, and raise if anything failed."""
    if not quiet and (account := str(report)):
        print(account, file=sys.stderr)
    if report.failures:
        raise IngestError(report)
    return report


def _missing(ticker: str, files: list[str], seen: bool, others: list[str]) -> str:
    if seen:
        return f"{listed(files)}: {ticker} has no execution that can be stored"
    instead = f", which holds {listed(others)}" if others else ""
    return f"{listed(files)}: the ticker {ticker} is not in this data{instead}"
