"""Setting pages that are written by hand. tests/book/site reads the real book's PDF."""

import html
import sys

import numpy as np
import pytest
from PIL import Image

import tickreturns as tr

RIGHT_MARGIN_PT = 595.3 - 68


def set_page(folder, body):
    pytest.importorskip("typst")
    from pypdf import PdfReader

    from tickreturns.book import pdf

    (folder / "index.html").write_text(f"<article><h1>Title</h1>{body}</article>", "utf-8")
    (folder / "toc.yml").write_text("root: index")
    pdf.write(folder, folder / "toc.yml", folder / "book.pdf", series="S", edition="E", author="A")
    return PdfReader(folder / "book.pdf").pages


def table(header, rows):
    head = "".join(f"<th>{one}</th>" for one in header)
    body = "".join(f"<tr>{''.join(f'<td>{one}</td>' for one in row)}</tr>" for row in rows)
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def test_without_the_extra_one_line_comes_before_any_work(tmp_path, monkeypatch, capsys):
    monkeypatch.setitem(sys.modules, "typst", None)
    with pytest.raises(tr.TickReturnsError, match=r'^a PDF needs .*pip install .*\[pdf\]"$'):
        tr.build("SIM", pdf=True, out=tmp_path / "out")
    assert capsys.readouterr().err == ""
    assert not (tmp_path / "out").exists()


def test_the_cover_has_the_flags_and_text_stays_text(tmp_path):
    ticker = '#"[A]$\\*_@<b>//'
    line = f"<p>Data: {html.escape(ticker)}</p><p><span class='contradicted'>Flagged</span> why</p>"
    cover = set_page(tmp_path, f"<blockquote>{line}</blockquote>")[0].extract_text()
    assert f"Data: {ticker}\nFlagged why" in cover


def test_a_wide_table_fits_and_a_long_one_repeats_its_header(tmp_path):
    rows = [[f"r{row}c{column}wide" for column in range(16)] for row in range(90)]
    pages = set_page(tmp_path, table([f"h{column}" for column in range(16)], rows))[2:]
    texts = [page.extract_text() for page in pages]
    assert len(texts) > 1
    assert all("h15" in text for text in texts)
    assert [x for x in " ".join(texts).split() if "wide" in x] == [x for row in rows for x in row]
    lefts = []
    pages[0].extract_text(visitor_text=lambda _, page, text, *__: lefts.append(page[4] + text[4]))
    assert 400 < max(lefts) < RIGHT_MARGIN_PT - 15


def test_a_strip_of_panels_is_halved_between_two_of_them(tmp_path):
    pdf = pytest.importorskip("tickreturns.book.pdf", exc_type=ImportError)
    strip = np.zeros((1000, 100), np.uint8)
    strip[100:200] = strip[498:502] = strip[440:460] = 255
    Image.fromarray(strip).save(tmp_path / "strip.png")
    Image.fromarray(strip[:150]).save(tmp_path / "plot.png")
    assert pdf._cut(tmp_path / "strip.png") == pytest.approx(0.45, abs=0.001)
    assert pdf._cut(tmp_path / "plot.png") == 1
