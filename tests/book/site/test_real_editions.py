import pytest

import tickreturns as tr
from tests.book.site.faults import faults_of


@pytest.mark.long
@pytest.mark.real_data
def test_the_real_editions_build_and_are_sound(browser, store_with, tmp_path, capsys):
    store = store_with("BAC", "AAPL", "ESH4")
    site = tr.build("BAC", editions=["AAPL", "ESH4"], store=store, out=tmp_path, quiet=True).parent
    assert faults_of(browser, f"{site.as_uri()}/", site) == []
    assert "wrote this to stderr" not in capsys.readouterr().err
