"""What a page says about the data behind it."""

import platform
from collections.abc import Sequence
from importlib.metadata import version

from tickreturns.beyond.calendar_time import interval_seconds
from tickreturns.book.prose import Text, cell, escape, folded, join, say, table
from tickreturns.core.statistics.summary import summarize
from tickreturns.core.study import Study, dropped_orders, unlike_rates
from tickreturns.marketdata import (
    SIMULATED,
    Flag,
    SessionInfo,
    described,
    merge_note,
    source_of,
    summarize_flags,
    total,
)

MOST_NAMED, MOST_ROWS, MOST_FILES, MOST_FLAGS = 10, 12, 30, 2
PACKAGES = "tickreturns numpy scipy numba pyarrow matplotlib papermill jupyter-book"


def name_of(study: Study) -> Text:
    """The data in a few words, for use inside a sentence."""
    if len(study.tickers) > 3:
        name = say("the {count} pooled tickers", count=len(study.tickers))
    else:
        name = say("{names} pooled" if study.tickers[1:] else "{names}", names=join(study.tickers))
    return say("{name} (simulated)", name=name) if study.simulated else name


def banner(study: Study) -> Text:
    """The line with which every chapter names its data."""
    sessions = study.sessions
    dates = sorted({info.date for info in sessions})
    kinds = sorted({described(info.format) for info in sessions})
    names = _some(study.tickers)
    if study.choice != study.choice.upper():  # only a ranking is spelt in lower case
        names = say("{choice}, which gave {names}", choice=study.choice, names=names)
    options = study.selection.options if study.selection else []
    line = say(
        '> <span class="{style}">**{label}**</span> {names}, {span}{options}: {kinds}. '
        "{count} intervals of {length} market orders.",
        style="simulated" if study.simulated else "source",
        label="Simulated data:" if study.simulated else "Data:",
        names=names,
        span=f"{len(dates):,} days from {dates[0]} to {dates[-1]}" if dates[1:] else dates[0],
        options="".join(f", {one}" for one in options),
        kinds="; ".join(kinds),
        count=len(study.intervals),
        length=study.interval_length,
    )
    if len(study.left_out) == 1:
        ((ticker, cause),) = study.left_out.items()
        line = say("{line} {ticker} is left out: {cause}.", line=line, ticker=ticker, cause=cause)
    elif study.left_out:
        thin = len(study.left_out)
        line = say("{line} {thin} more tickers have too little data.", line=line, thin=thin)
    found = summarize_flags(sessions)
    lines = [line, *(say("> {flag}", flag=_flag(study, *one)) for one in found[:MOST_FLAGS])]
    if more := len(found[MOST_FLAGS:]):
        lines.append(say("> The chapter on the data lists {more} more.", more=more))
    if advice := merge_note(sessions):
        lines.append(say("> {advice}", advice=advice))
    return Text("\n>\n".join(one.markdown for one in lines))


def _some(names: Sequence[str]) -> Text:
    more = [f"{len(names) - MOST_NAMED:,} more"] if len(names) > MOST_NAMED else []
    return join([*names[:MOST_NAMED], *more])


def _flag(study: Study, flag: Flag, infos: list[SessionInfo]) -> Text:
    share = f"{len(infos):,} of {len(study.sessions):,} sessions, such as " if infos[1:] else ""
    return say(
        '<span class="verdict contradicted">Flagged</span> '
        "({share}{one.ticker} on {one.date}): {flag}",
        share=share,
        one=infos[0],
        flag=str(flag),
    )


def flags(study: Study) -> Text:
    """Every reason to doubt the data, or the word that there is none."""
    found = [say("- {flag}", flag=_flag(study, *one)) for one in summarize_flags(study.sessions)]
    if found:
        return Text("\n".join(one.markdown for one in found))
    return Text("Simulated data needs no check." if study.simulated else "No session is flagged.")


def origin(study: Study) -> Text:
    """What this edition's data is, whose it is, and how it differs from the paper's."""
    sources = [(info, source_of(info)) for info in study.sessions]
    entries = {entry.name: entry for _, entry in sources if entry}
    parts = [
        say(
            "This edition uses the source `{name}`. {e.description} {e.credit} {e.terms}",
            name=Text(name),
            e=entry,
        )
        for name, entry in entries.items()
    ]
    if any(info.format == SIMULATED for info in study.sessions):
        parts.append(
            Text("**This edition's market is simulated.** [Controls](controls.ipynb) says how.")
        )
    if any(info.format != SIMULATED and not entry for info, entry in sources):
        parts.append(
            Text("This edition uses files that the reader ingested. They belong to their vendor.")
        )
    return sum(parts, Text(""))


def pooling(study: Study) -> Text:
    """How a pool's rank plots are made; nothing for one ticker."""
    if not study.tickers[1:]:
        return Text("")
    return Text(
        "In this pool, a return is ranked within its own ticker, and each ticker is brought to the "
        "pool's mean level. The rank plots then show what happens within tickers."
    ) + mixing(study)


def mixing(study: Study) -> Text:
    """The caution that an unlike pool's densities and fits need."""
    return Text(
        "**These tickers are unlike.** Density plots, their R² and the fitted model take all "
        "intervals together, as the paper does, so they show the mixture and not any one ticker."
        if unlike_rates(study)
        else ""
    )


def account(study: Study) -> Text:
    """Everything between the raw files and the intervals, with whatever was dropped."""
    ingested, summary = total([info.account for info in study.sessions]), summarize(study)
    unquoted = dropped_orders(study)
    ends = summary.market_orders - sum(len(ticks.returns) for ticks in study.ticks)

    def less(counts: dict[str, int]) -> list[tuple[Text, int]]:
        ranked = sorted(counts.items(), key=lambda item: (-item[1], item[0]))
        return [(say("&emsp;less: {why}", why=why), -count) for why, count in ranked]

    def bold(label: str, count: int) -> tuple[Text, Text]:
        return say("**{label}**", label=label), say("**{count}**", count=count)

    hours = ", or outside the chosen hours" if study.selection and study.selection.hours else ""
    joined = ingested.kept - summary.market_orders - unquoted.total()
    rows = [
        bold("records read", ingested.records),
        bold("executions among them", ingested.executions),
        *less(ingested.dropped),
        bold("executions kept", ingested.kept),
        *less({f"joined to the execution before{hours}": joined}),
        *less(unquoted),
        bold("market orders", summary.market_orders),
        *less({"the last order before a close or a break": ends}),
        *less({"left over after the last whole interval before one": summary.ticks_left_over}),
        bold("tick returns in intervals", summary.intervals * study.interval_length),
    ]
    notices = join(f"{what} ({count:,})" for what, count in ingested.notices.items())
    noticed = "Also counted while reading: {notices}." if ingested.notices else ""
    return table(["", "count"], rows) + say(noticed, notices=notices)


def by_ticker(study: Study) -> Text:
    rows = [
        (
            ticks.ticker,
            len(ticks.sessions),
            ticks.market_orders,
            intervals,
            cell(interval_seconds(ticks, study.interval_length) / 60, ".1f"),
            cell(1e4 * study.units[ticks.ticker], ".1f"),
            cell(ticks.inferred_signs / ticks.market_orders, ".0%"),
        )
        for ticks, intervals in zip(study.ticks, study.strata, strict=True)
    ]
    header = "ticker,days,market orders,intervals,minutes each,σ (basis points),signs inferred"
    if len(rows) <= MOST_ROWS:
        return table(header.split(","), rows)
    rows.sort(key=lambda row: -row[2])
    shown, rest = rows[:MOST_NAMED], rows[MOST_NAMED:]
    others = (f"{len(rest):,} others", "", sum(row[2] for row in rest), sum(row[3] for row in rest))
    names = Text(", ".join(escape(row[0]) for row in rest))
    return table(header.split(","), [*shown, (*others, "", "", "")]) + folded("The others", names)


def left_out(study: Study) -> Text:
    if not study.left_out:
        return Text("")
    names = Text(", ".join(map(escape, study.left_out)))
    return folded(
        f"Left out, for want of two intervals that differ: {len(study.left_out):,}", names
    )


def sources(study: Study) -> Text:
    """The files behind the data, each with the checksum taken when it was ingested."""
    files = [
        (info.ticker, info.date, name, say("<small>{sum}</small>", sum=checksum))
        for info in study.sessions
        for name, checksum in info.sources.items()
    ]
    if not files:
        return Text("No file lies behind this data.")
    listing = table(["ticker", "date", "file", "checksum"], files[:MOST_FILES], "llll")
    if len(files) > MOST_FILES:
        listing += say("{more} more are recorded in the store.", more=len(files) - MOST_FILES)
    return listing


def versions() -> Text:
    installed = [f"{name} {version(name)}" for name in PACKAGES.split()]
    return say("Python {python}, {rest}.", python=platform.python_version(), rest=join(installed))
