import inspect

import pytest
from click.testing import CliRunner

from tests.writers import itch
from tests.writers.stores import only_session, run, write
from tickreturns import ingestion
from tickreturns.cli import commands, data
from tickreturns.errors import TickReturnsError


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
