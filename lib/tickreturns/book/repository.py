"""The buttons that lead from a chapter to the repository and to Binder."""

import os
import re
from typing import Any
from urllib.parse import quote, unquote

from tickreturns.common.errors import TickReturnsError

BINDER = "https://mybinder.org"
BINDER_READS = ("https://github.com", "https://gitlab.com")
_ADDRESS = re.compile(
    r"(?P<server>https?://[\w.-]+(:\d+)?)(?P<path>(/[\w.-]+?){2,}?)(\.git)?"
    r"((/-)?/tree/(?P<branch>[^\s?#]+?))?/?",
    re.ASCII,
)


def buttons(address: str | None) -> dict[str, Any]:
    """The theme's options for this address or, given None, for that of a GitHub workflow."""
    branch = ""
    if address is None:
        server, name = os.environ.get("GITHUB_SERVER_URL"), os.environ.get("GITHUB_REPOSITORY")
        address = f"{server}/{name}" if server and name else ""
        # A pull request's own ref is no branch, so take the one that it would join.
        branch = os.environ.get("GITHUB_BASE_REF") or os.environ.get("GITHUB_REF_NAME", "")
    if not address:
        return {}
    if not (parts := _ADDRESS.fullmatch(address)):
        raise TickReturnsError(  # without the address, which may hold a password
            "the repository's address must be like https://github.com/OWNER/NAME, "
            "with /tree/BRANCH after it for a branch other than the default"
        )
    server = parts["server"].lower().replace("://www.", "://")
    on_binder = server in BINDER_READS and parts["path"].count("/") == 2
    return {
        "repository_url": server + parts["path"],
        "repository_branch": quote(unquote(parts["branch"] or "") or branch or "HEAD", safe=""),
        "repository_provider": "gitlab" if "gitlab" in server else "github",
        "use_repository_button": True,
        "launch_buttons": {
            "binderhub_url": BINDER if on_binder else "",
            "notebook_interface": "jupyterlab",
        },
    }
