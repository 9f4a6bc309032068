"""Colophon."""

from tickreturns.book import provenance
from tickreturns.book.pages import Chapter
from tickreturns.book.prose import Text, table
from tickreturns.common.display import some


class Page(Chapter):
    def parameters(self, reading: dict[str, object]) -> Text:
        dates, hours, merge, keep_all = reading.values()
        return table(
            ["parameter", "value"],
            [
                ("ticker", some(self.study.choice.split(","))),
                ("interval_length", str(self.study.interval_length)),
                ("seed", str(self.study.seed)),
                ("dates", dates or "all"),
                ("hours", hours or "all"),
                ("merge", merge or "none"),
                ("keep_all", str(keep_all)),
            ],
            "ll",
        )

    def sources(self) -> Text:
        return provenance.origin(self.study) + provenance.sources(self.study)

    def versions(self) -> Text:
        return provenance.versions()
