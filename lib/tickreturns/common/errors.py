"""The exceptions that stand for bad input rather than a bug."""


class TickReturnsError(Exception):
    """Bad input or a missing resource; the message names the file, the place and the cause."""

    def _render_traceback_(self) -> list[str]:
        # IPython calls this, so that a notebook shows the message alone.
        return [f"{type(self).__name__}: {self}"]


class ContentError(TickReturnsError):
    """A fault in the data, found where its file is not known. The caller adds the file's name."""
