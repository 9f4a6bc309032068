import random

import pytest
import requests

from tickreturns.downloads.transfer import MissingError, Transfer, UnreachableError
from tickreturns.errors import TickReturnsError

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
    server.misbehave("day.gz", *[{"start": 0, "cut": 4000}] * 3)
    with pytest.raises(UnreachableError, match=r"day\.gz \(the connection was dropped\)"):
        transfer.run()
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


def test_a_file_sent_with_a_content_encoding_is_not_unpacked(transfer, server):
    server.misbehave("day.gz", {"headers": {"Content-Encoding": "gzip"}})
    transfer.run()
    assert transfer.path.read_bytes() == CONTENT
