import inspect
import sys

import pytest
from click.testing import CliRunner

from tests.writers import itch
from tests.writers.stores import only_session, run, write
from tests.writers.tapes import filed, stored_orders, tape
from tickreturns.cli import commands, data
from tickreturns.cli.orders import write_orders
from tickreturns.common.errors import TickReturnsError
from tickreturns.marketdata import ingestion


def invoke(*arguments):
    return CliRunner().invoke(commands, list(map(str, arguments)), catch_exceptions=False)


def test_ingest_ends_with_an_account_on_stderr_and_list_shows_the_store(tmp_path):
    assert "is empty" in invoke("list").stderr
    day = itch.day(itch.small_stock("0700"), itch.hidden("B", 1, 1, "0700"))
    result = invoke("ingest", write(tmp_path / itch.NAME, day), "--ticker", "0700")
    assert (result.stdout, result.stderr.splitlines()) == (
        "",
        [
            "sessions: 1 stored, 0 already in the store",
            "0700: read 5 records with 2 executions, kept 1",
            "  dropped: hidden (1)",
        ],
    )
    listed = invoke("list").stdout.splitlines()[1].split()
    assert listed == ["0700", "1", "2019-01-30", "2019-01-30", "1", "itch5", "1", "0.0%", "-"]
    assert itch.NAME in invoke("list", "--ticker", "0700").stdout
    with pytest.raises(TickReturnsError, match="which holds 0700"):
        invoke("list", "--ticker", "IBM")


def test_a_fault_exits_non_zero_with_its_place_and_no_traceback(tmp_path):
    path = write(tmp_path / itch.NAME, itch.system("O", 0) + b"\0")
    result = run("ingest", path)
    assert (result.returncode, result.stderr) == (
        1,
        f"error: {path}, byte 14: the file ends inside a message, so it is truncated\n",
    )


def test_columns_are_mapped(tmp_path):
    path = write(tmp_path / "t.csv", "when,px,b,a\n2024-01-02 10:00:00,11,10,11\n")
    invoke(
        "ingest",
        path,
        "--ticker",
        "X",
        "--columns",
        "time=when,price=px",
        "--columns",
        "bid=b,ask=a",
    )
    assert only_session().info.account.kept == 1
    assert invoke("ingest", path, "--columns", "time").exit_code == 2


def test_the_command_offers_every_option_of_the_function():
    of_function = set(inspect.signature(ingestion.ingest).parameters) - {"store", "quiet"}
    assert {option.name for option in data.ingest.params} == of_function


def test_list_puts_the_busiest_first_and_explains_the_flags_of_those_not_shown(tmp_path):
    thin = tape(5).assign(side=-tape(5).side)
    filed(tmp_path / "t.csv", thin)
    busy = tape(10).assign(symbol="ZZ", price=9, side=1, bid=[7] * 5 + [8] * 5, ask=9)
    filed(tmp_path / "u.csv", busy)
    lines = invoke("list").stdout.splitlines()
    assert lines[1].split()[-3:] == ["10", "10.0%", "-"]
    assert (lines[2].split()[0], lines[2].split()[-1]) == ("ABC", "sides-reversed")
    for result in (invoke("list", "--top", 1), invoke("list", "--ticker", "ABC")):
        assert (len(result.stdout.splitlines()), "--maker-side" in result.stderr) == (2, True)


def test_orders_are_narrowed_by_dates_and_hours(tmp_path, capsys):
    filed(tmp_path / "t.csv", tape(48, "2024-05-06", "1h"))
    write_orders("abc", sys.stdout, "2024-05-07:2024-05-09", "23:00-01:00")
    printed = capsys.readouterr()
    times = [line.split(",")[:2] for line in printed.out.splitlines()[1:]]
    assert times == [["2024-05-07", "7000000"], ["2024-05-07", "82800007000000"]]
    assert "breaks that no tick return runs across: 1" in printed.err
    with pytest.raises(TickReturnsError, match="no session in 2020-01-01"):
        write_orders("abc", sys.stdout, "2020-01-01")


def test_results_show_as_short_tables(tmp_path):
    report = filed(tmp_path / "t.csv", tape().assign(symbol="<B>", side=-tape().side))
    for shown in (report, only_session(), stored_orders("<B>")):
        assert ("400" in repr(shown), len(repr(shown).splitlines()) < 10) == (True, True)
        assert "&lt;B&gt;" in shown._repr_html_()
        assert "sides" in shown._repr_html_()
