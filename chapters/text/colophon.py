"""Colophon."""

from tickreturns.book import provenance
from tickreturns.book.pages import Chapter
from tickreturns.book.prose import Text, join, say
from tickreturns.common.display import some


class Page(Chapter):
    def parameters(self, reading: dict[str, object]) -> Text:
        study = self.study
        values = {
            "ticker": some(study.choice.split(",")),
            "interval_length": study.interval_length,
            "seed": study.seed,
        } | {name: value for name, value in reading.items() if value}
        settings = (
            say("`{name}` set to {value}", name=Text(name), value=str(value))
            for name, value in values.items()
        )
        return say("The notebooks were run with {settings}.", settings=join(settings))

    def sources(self) -> Text:
        return provenance.origin(self.study) + provenance.sources(self.study)

    def versions(self) -> Text:
        return provenance.versions()
