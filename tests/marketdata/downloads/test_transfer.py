import random
import time
from email.utils import formatdate

import pytest
import requests

from tickreturns.common.errors import TickReturnsError
from tickreturns.marketdata.downloads.transfer import (
    WAITS,
    MissingError,
    Transfer,
    UnreachableError,
)

CONTENT = random.Random(0).randbytes(10_000)
OTHER = CONTENT[::-1]


@pytest.fixture
def transfer(server, tmp_path):
    server.files["day.gz"] = CONTENT
    with requests.Session() as session:
        yield Transfer(session, server.url + "day.gz", tmp_path / "day.part")


@pytest.mark.parametrize(
    ("faults", "starts"),
    [
        pytest.param([{"cut": 2000}] * 4, [0, 2000, 4000, 6000, 8000], id="drops"),
        pytest.param([{"status": 503}, {"cut": 0}], [0, 0, 0], id="busy"),
        pytest.param([{"cut": 4000}, {"start": 0}], [0, 4000], id="ignores the range"),
        pytest.param(
            [{"cut": 4000}, {"start": 0, "cut": 100}], [0, 4000, 4000], id="ignores it and drops"
        ),
        pytest.param([{"cut": 4000}, {"status": 416}], [0, 4000, 0], id="refuses the range"),
        pytest.param(
            [{"cut": 4000}, {"status": 416}, {"cut": 6000}],
            [0, 4000, 0, 6000],
            id="refuses it once",
        ),
        pytest.param([{"cut": 4000}, {"start": 3000}], [0, 4000], id="starts early"),
        pytest.param([{"cut": 4000}, {"start": 5000}], [0, 4000, 0], id="starts late"),
        pytest.param([{"cut": 4000, "content": OTHER}], [0, 4000, 0], id="changes the file"),
        pytest.param([{"cut": 4000, "content": OTHER * 2}], [0, 4000, 0], id="changes its size"),
        pytest.param(
            [{"cut": 15_000, "content": OTHER * 2}], [0, 15_000, 0], id="shrinks below what is held"
        ),
    ],
)
def test_the_file_arrives_whole_whatever_the_server_does(transfer, server, faults, starts):
    server.misbehave("day.gz", *faults)
    transfer.run()
    assert (transfer.path.read_bytes() == CONTENT, server.starts("day.gz")) == (True, starts)


def test_a_drop_is_seen_without_a_content_length_if_the_size_is_known(transfer, server):
    server.misbehave("day.gz", {"cut": 4000, "headers": {"Content-Length": None, "ETag": None}})
    transfer.run(len(CONTENT))
    assert transfer.path.read_bytes() == CONTENT


def test_tries_that_get_no_further_end_and_a_later_run_resumes(transfer, server):
    server.misbehave("day.gz", *[{"start": 0, "cut": 4000}] * (len(WAITS) + 1))
    with pytest.raises(UnreachableError, match=r"day\.gz \(the connection was dropped\)"):
        transfer.run()
    assert sum(server.pauses) == 120
    positions = []
    transfer.run(on_position=positions.append)
    assert (transfer.path.read_bytes() == CONTENT, server.asked[-1][1]) == (True, 4000)
    assert positions == [10_000]


@pytest.mark.parametrize(
    ("fault", "error", "words"),
    [
        ({"status": 404}, MissingError, "no such file"),
        ({"status": 403}, TickReturnsError, "refuses it .HTTP 403"),
        ({"content": OTHER[:50], "start": 0}, TickReturnsError, "offers 50 bytes.*has 10,000"),
        ({"headers": {"Content-Type": "text/html"}}, TickReturnsError, "a web page"),
    ],
)
def test_a_refusal_keeps_what_has_arrived(transfer, server, fault, error, words):
    server.misbehave("day.gz", {"cut": 4000}, fault)
    with pytest.raises(error, match=words):
        transfer.run(len(CONTENT))
    assert transfer.path.read_bytes() == CONTENT[:4000]


def busy(retry_after, **headers):
    return {"status": 429, "headers": {"Retry-After": retry_after, **headers}}


NOON = "Sun, 06 Nov 1994 12:00:00 GMT"


@pytest.mark.parametrize(
    ("fault", "pause"),
    [
        (busy("90"), 90),
        (busy("Sun, 06 Nov 1994 12:01:15 GMT", Date=NOON), 75),
        (busy("Sun Nov  6 12:00:40 1994", Date=NOON), 40),
        (busy(NOON), 1),
        (busy("0"), 1),
        (busy("-5"), 1),
        (busy("soon"), 1),
    ],
)
def test_it_waits_as_long_as_the_server_asks(transfer, server, fault, pause):
    server.misbehave("day.gz", fault)
    transfer.run()
    assert (transfer.path.read_bytes() == CONTENT, server.pauses) == (True, [pause])


def test_a_date_to_wait_for_is_read_by_our_clock_if_the_server_has_none(transfer, server):
    server.misbehave("day.gz", busy(formatdate(time.time() + 500, usegmt=True)))
    transfer.run()
    assert 100 < server.pauses[0] <= 500


@pytest.mark.parametrize(
    ("asked", "pauses"), [("86400", []), ("250", [250, 250]), pytest.param("9" * 5000, [], id="9s")]
)
def test_it_gives_up_rather_than_wait_for_long_or_come_back_early(transfer, server, asked, pauses):
    server.misbehave("day.gz", *[busy(asked)] * 3)
    with pytest.raises(UnreachableError, match="HTTP 429 and asks for a pause of"):
        transfer.run()
    assert (server.pauses, len(server.asked)) == (pauses, len(pauses) + 1)


@pytest.mark.parametrize("fault", [{"drop": True}, {"status": 405}, {"status": 503}])
def test_the_size_is_learnt_from_get_where_head_fails(transfer, server, fault):
    server.head_fault = fault
    assert (transfer.offered_size(), server.pauses) == (10_000, [])


def test_a_pause_asked_for_at_head_is_not_evaded_by_get(transfer, server):
    server.head_fault = busy("400")
    with pytest.raises(UnreachableError):
        transfer.offered_size()
    assert (server.pauses, server.asked) == ([400], [])


def test_a_file_sent_with_a_content_encoding_is_not_unpacked(transfer, server):
    server.misbehave("day.gz", {"headers": {"Content-Encoding": "gzip"}})
    transfer.run()
    assert transfer.path.read_bytes() == CONTENT
