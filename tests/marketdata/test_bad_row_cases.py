"""The cases in which a few rows would write the result."""

import pytest
from click.testing import CliRunner

import tickreturns as tr
from tickreturns.cli import commands
from tickreturns.paper.claims.verdicts import scorecard


def command(*words):
    result = CliRunner().invoke(commands, list(map(str, words)), catch_exceptions=False)
    assert result.exit_code == 0
    return result


def only_orders():
    (ticker,) = tr.Store().tickers()
    (date,) = tr.Store().dates(ticker)
    return tr.market_orders(tr.Store().read(ticker, date))


@pytest.mark.parametrize(
    ("case", "time"), [("one-bad-row", "12:46:51"), ("one-stub-quote", "12:46:34")]
)
def test_one_row_leaves_the_controls_verdicts(cases, tmp_path, case, time):
    control = tr.Store(tmp_path / "control")
    assert tr.ingest(cases / "sound-control", store=control, quiet=True).flagged == []
    said = [
        command("ingest", cases / case),
        *(command(x, "--ticker=XYZ") for x in ("orders", "stats")),
    ]
    assert all(f"2024-04-05 at {time} (1 of" in one.stderr for one in said)
    ours, right = (scorecard(tr.load("XYZ", store=store)) for store in (None, control))
    assert [claim.outcome for claim in ours] == [claim.outcome for claim in right]
    assert len(command("orders", "--ticker=XYZ", "--keep-all").stdout.splitlines()) == 30_001


def test_a_split(cases):
    for said in (command("ingest", cases / "split"), command("orders", "--ticker=XYZ")):
        assert "(price-level): XYZ 2024-04-10\n" in said.stderr


def test_a_gap_in_the_quotes(cases):
    assert "13:15:42 to 13:44:20" in command("ingest", cases / "quote-gap").stderr
    orders = only_orders()
    assert (orders.dropped, len(orders.breaks)) == ({"stale quote": 30}, 1)
    assert orders.to_frame().groupby("stretch").mid.diff().abs().max() <= 0.02


@pytest.mark.parametrize("in_one_file", [False, True])
def test_a_roll(cases, tmp_path, in_one_file):
    path = cases / "databento-roll"
    if in_one_file:
        first, second = (file.read_text().splitlines() for file in sorted(path.iterdir()))
        (path := tmp_path / "both.csv").write_text("\n".join([*first, *second[1:], ""]))
    command("ingest", path, "--timezone=America/Chicago")
    assert (len(only_orders()), only_orders().breaks.tolist()) == (6, [3])


def test_negative_prices(cases):
    assert "no price above zero (2)" in command("ingest", cases / "negative-prices").stderr
    assert only_orders().breaks.tolist() == [2]


def test_a_sweep_whose_fills_are_stamped_one_by_one(cases):
    for said in (command("ingest", cases / "taq-sweep"), command("orders", "--ticker=XYZ")):
        assert "--merge 100us" in said.stderr
    assert len(only_orders()) == 5
    merged = command("orders", "--ticker=XYZ", "--merge=100us")
    rows = [line.split(",")[2:4] for line in merged.stdout.splitlines()[1:]]
    assert (rows, merged.stderr) == ([["1", "100"], ["-1", "70"]], "")
