"""The public sample: five days of AIG, BAC and IBM, from QuantConnect's Lean repository."""

import hashlib
import sys
from pathlib import Path

from tickreturns.errors import TickReturnsError
from tickreturns.ingestion import IngestReport, ingest
from tickreturns.locations import book_root
from tickreturns.store import Store

COMMIT = "24863901deffa9ec7985e21ef8fbdb0258efb9e4"
BASE_URL = f"https://raw.githubusercontent.com/QuantConnect/Lean/{COMMIT}/Data/equity/usa/tick/"
CREDIT = (
    "The sample is AlgoSeek data, published by QuantConnect in the Apache-2.0 repository "
    f"github.com/QuantConnect/Lean (commit {COMMIT[:12]})."
)
_TIMEOUT_SECONDS = 30


def fetch(
    *,
    source: Path | str | None = None,
    replace: bool = False,
    store: Store | None = None,
    quiet: bool = False,
) -> IngestReport:
    """Download the public sample (28 MB), check its checksums and ingest it.

    It is consolidated US trades and quotes for AIG, BAC and IBM from 7 to 11 October 2013:
    AlgoSeek data that QuantConnect publishes with Lean.

    Args:
        source: A local copy to use instead of the network: a folder with aig/, bac/ and ibm/.
        replace: Overwrite stored sessions of those tickers and dates that differ.
        store: The store to fill; ``Store()`` by default. Downloads are kept in it.
        quiet: Print nothing.
    """
    store = store or Store()
    checksums = _checksums()
    if not quiet:
        print(CREDIT, file=sys.stderr)
    if source is None:
        folder = store.root / ".downloads"
        _download(checksums, folder, quiet)
    else:
        folder = Path(source).expanduser()
        for name, checksum in checksums.items():
            _check(folder / name, checksum)
    paths = [folder / name for name in checksums]
    return ingest(paths, format="lean", replace=replace, store=store, quiet=quiet)


def _checksums() -> dict[str, str]:
    lines = (book_root() / "data" / "SHA256SUMS").read_text().splitlines()
    return {name: checksum for checksum, name in map(str.split, lines)}


def _check(path: Path, checksum: str) -> None:
    if not path.is_file():
        raise TickReturnsError(f"{path}: missing; the folder must hold aig/, bac/ and ibm/")
    with path.open("rb") as file:
        if hashlib.file_digest(file, "sha256").hexdigest() != checksum:
            raise TickReturnsError(f"{path}: its SHA-256 checksum is not the published file's")


def _download(checksums: dict[str, str], folder: Path, quiet: bool) -> None:
    import pooch
    from tqdm import tqdm

    pooch.get_logger().setLevel("WARNING")
    downloader = pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS)
    for name in tqdm(checksums, unit="file", leave=False, disable=quiet or None):
        url, path = BASE_URL + name, folder / name
        try:
            pooch.retrieve(url, checksums[name], path.name, path.parent, downloader=downloader)
        except OSError as fault:
            raise TickReturnsError(
                f"cannot download {url} ({fault}). Run fetch again to go on from here, "
                "or give a local copy with --from"
            ) from None
        except ValueError:
            raise TickReturnsError(f"{url}: its SHA-256 checksum is not the expected one") from None
