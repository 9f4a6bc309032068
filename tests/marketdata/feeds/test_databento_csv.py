import pyarrow as pa
import pytest

from tests.marketdata.feeds.text_files import MBO_HEADER, SAMPLES, SECOND, read
from tests.writers.dbn import as_csv
from tickreturns.common.errors import TickReturnsError
from tickreturns.orderbook.kinds import Kind

MBO = SAMPLES["databento"]["xyz.mbo.csv"]
TBBO_HEADER = (
    "ts_recv,ts_event,publisher_id,instrument_id,action,side,price,size,flags,bid_px_00,ask_px_00"
)


def test_mbo_trades_meet_the_rebuilt_book(tmp_path):
    first = read(tmp_path, {"x.csv": MBO})[0]
    assert first == (
        "XYZ4",
        "2024-03-05",
        36_000_123_456_791,
        4800.5,
        7,
        1,
        4800.25,
        4800.5,
        Kind.VISIBLE,
    )


@pytest.mark.parametrize(
    ("time", "price", "undefined"),
    [
        ("1710514800000000000", "25000000000", str(2**63 - 1)),
        ("2024-03-15T15:00:00.000000000Z", "25.000000000", ""),
        ("2024-03-15 15:00:00+00:00", "25", ""),
    ],
)
def test_tbbo_with_raw_readable_or_resaved_values(tmp_path, time, price, undefined):
    files = {"x.csv": [TBBO_HEADER, f"{time},{time},2,38,T,A,{price},3,128,{price},{undefined}"]}
    assert read(tmp_path, files) == [
        ("38", "2024-03-15", 11 * 3600 * SECOND, 25, 3, -1, 25, 0, Kind.VISIBLE)
    ]
    assert read(tmp_path, files, ticker="XYZ")[0].ticker == "XYZ"


def test_order_numbers_use_all_64_bits(tmp_path):
    def widened(line):
        *start, order, flags, symbol = line.split(",")
        return ",".join([*start, str(2**64 - int(order)), flags, symbol])

    assert read(tmp_path, {"x.csv": [MBO_HEADER, *map(widened, MBO[1:])]}) == read(
        tmp_path, {"x.csv": MBO}
    )


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ([MBO_HEADER.replace("flags", "other"), *MBO[1:]], "line 1: there is no column flags"),
        ([*MBO[:3], MBO[3].replace(",T,", ",Z,")], "line 4: the action"),
        ([*MBO[:3], MBO[1]], "line 4: time .* runs backwards"),
        ([*MBO[:3], MBO[3].replace("XYZ4", "ABC")], "line 4: symbol 'ABC' is not 'XYZ4'"),
        ([MBO_HEADER, MBO[1].replace(",1,128", ",6.41278E+12,128")], "lost its last digits"),
    ],
)
def test_faults(tmp_path, lines, message):
    with pytest.raises(TickReturnsError, match=message):
        read(tmp_path, {"x.csv": lines})


@pytest.mark.real_data
@pytest.mark.parametrize("pretty", [False, True])
def test_the_real_file_as_csv_gives_what_its_dbn_gives(tmp_path, samples, pretty):
    (path,) = (samples / "databento").glob("*.mbo.dbn.zst")
    binary = pa.input_stream(path, "zstd").read()
    expected = read(tmp_path, {"x.dbn": binary})
    assert len(expected) > 2833
    assert read(tmp_path, {"x.csv": as_csv(binary, pretty)}, ticker="ESH4") == expected
