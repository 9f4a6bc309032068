"""The environment of the processes that make the book, which the user's settings must not reach."""

import os
from pathlib import Path

from tickreturns.common.locations import book_root, is_checkout

# Each of these changes what a cell prints, or what the pages say.
USER_VARIABLES = (
    "COLUMNS",
    "JUPYTER_PATH",
    "MPLBACKEND",
    "PYTHONDEVMODE",
    "PYTHONINSPECT",
    "PYTHONOPTIMIZE",
    "PYTHONSTARTUP",
    "PYTHONWARNINGS",
)


def empty_settings(folder: Path) -> dict[str, str]:
    """Variables that make each tool look for its settings in ``folder``, where there are none."""
    empty_file = folder / "no-settings"
    empty_file.touch()
    return {
        "DOCUTILSCONFIG": str(empty_file),
        "IPYTHONDIR": str(folder / "ipython"),
        "JUPYTER_DATA_DIR": str(folder / "jupyter"),
        "MATPLOTLIBRC": str(empty_file),  # MPLCONFIGDIR would also lose the cache of fonts
    }


def isolated_environment(folder: Path) -> dict[str, str]:
    """The variables for a process that runs this same library, without the user's settings.

    Start the process in ``folder``, an empty scratch folder, because matplotlib and Python also
    read settings and modules from the current one.
    """
    kept = {name: value for name, value in os.environ.items() if name not in USER_VARIABLES}
    paths = [book_root() / "lib"] if is_checkout() else []
    paths += [
        Path(path).absolute() for path in kept.get("PYTHONPATH", "").split(os.pathsep) if path
    ]
    return kept | empty_settings(folder) | {"PYTHONPATH": os.pathsep.join(map(str, paths))}
