import matplotlib as mpl
import pytest
from IPython.core.pylabtools import print_figure

from tickreturns.paper.figures.chart import Chart, Source

READERS_SETTINGS = {
    "figure.facecolor": "black",
    "axes.facecolor": "black",
    "savefig.facecolor": "black",
    "text.color": "white",
    "xtick.color": "white",
    "font.family": "a font that is not installed",
    "font.sans-serif": "another that is not",
    "text.usetex": True,
    "axes.unicode_minus": False,
}


def small_figure():
    with Chart(Source("ABC"), height=1.5, width=2) as chart:
        chart.panels[0].axes.plot([-1, 1], [0, 1], "k")
    return chart.figure


@pytest.mark.parametrize(
    "image_of",
    [lambda figure: figure.png(), lambda figure: print_figure(figure, "png")],
    ids=["without pyplot", "with pyplot"],
)
def test_a_readers_settings_neither_change_a_figure_nor_are_changed_by_it(image_of, caplog):
    plain = image_of(small_figure())
    with mpl.rc_context(READERS_SETTINGS):
        before = mpl.rcParams.copy()
        assert image_of(small_figure()) == plain
        assert all(mpl.rcParams[name] == before[name] for name in READERS_SETTINGS)
    assert not caplog.records


def test_a_reader_still_chooses_how_a_file_is_encoded(tmp_path):
    with mpl.rc_context({"svg.fonttype": "none", "savefig.format": "svg"}):
        small_figure().savefig(tmp_path / "figure")
    assert "Data: ABC</text>" in (tmp_path / "figure.svg").read_text("utf-8")
