"""Running the chapters with papermill, and tidying what it writes."""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import nbformat
import yaml

from tickreturns.errors import TickReturnsError

KERNEL = "tickreturns"
LAUNCH = [sys.executable, "-m", "ipykernel_launcher"]
LAUNCHES = 3
MOST_AT_ONCE = 4  # each kernel holds the whole study in memory
SLOWEST = ("choices", "audit", "controls")  # started first, so that no core idles at the end


def notebooks_in(book: Path) -> list[Path]:
    return [book / "index.ipynb", *sorted((book / "chapters").glob("*.ipynb"))]


def execute(
    paths: list[Path], parameters: Mapping[str, object], environment: Mapping[str, str]
) -> None:
    """Run notebooks in place, on this interpreter whatever kernels the machine has."""
    with tempfile.TemporaryDirectory(prefix="tickreturns-kernel-") as folder:
        scratch = Path(folder)
        _write_kernel(scratch / "kernels" / KERNEL)
        values = scratch / "parameters.yml"
        values.write_text(yaml.safe_dump(dict(parameters)), encoding="ascii")
        variables = {**os.environ, **environment, "JUPYTER_PATH": folder}
        variables.setdefault("OPENBLAS_NUM_THREADS", "1")
        with ThreadPoolExecutor(min(os.cpu_count() or 1, MOST_AT_ONCE)) as pool:
            ordered = sorted(paths, key=lambda path: path.stem not in SLOWEST)
            runs = [pool.submit(_run, path, values, variables) for path in ordered]
            try:
                for run in runs:
                    run.result()
            finally:
                pool.shutdown(cancel_futures=True)


def _write_kernel(folder: Path) -> None:
    folder.mkdir(parents=True)
    launch = [*LAUNCH, "-f", "{connection_file}"]
    spec = {"argv": launch, "display_name": KERNEL, "language": "python"}
    (folder / "kernel.json").write_text(json.dumps(spec), encoding="ascii")


def _run(path: Path, values: Path, variables: Mapping[str, str]) -> None:
    result = values.with_name(path.name)
    command = [sys.executable, "-m", "papermill", path.name, str(result), "-k", KERNEL]
    command += ["-f", str(values), "--no-progress-bar", "--no-request-save-on-cell-execute"]
    # Kernels that start together can pick the same port, and one of them never answers.
    for _ in range(LAUNCHES):
        done = subprocess.run(command, cwd=path.parent, env=variables, capture_output=True)
        notebook = nbformat.read(result, as_version=4) if result.exists() else None
        if notebook and not done.returncode:
            _tidy(notebook, nbformat.read(path, as_version=4))
            nbformat.write(notebook, path)
            return
        if notebook and any(cell.get("execution_count") for cell in notebook.cells):
            _raise_cell_error(path, notebook)
            break
    cause = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
    raise TickReturnsError(f"{path.name} could not be run: {cause}")


def _raise_cell_error(path: Path, notebook: nbformat.NotebookNode) -> None:
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            if output.output_type == "error":
                ours = output.ename == TickReturnsError.__name__
                place = (
                    "" if ours else f"{path.name}, cell {cell.execution_count}: {output.ename}: "
                )
                raise TickReturnsError(f"{place}{output.evalue}")


def _tidy(notebook: nbformat.NotebookNode, original: nbformat.NotebookNode) -> None:
    """Keep the outputs, drop times and paths, and fold the parameters into their own cell."""
    notebook.metadata = original.metadata
    injected = [cell for cell in notebook.cells if "injected-parameters" in cell.metadata.tags]
    notebook.cells = [cell for cell in notebook.cells if cell not in injected]
    given = {_name(line): line for cell in injected for line in cell.source.splitlines()}
    count = 0
    for cell, before in zip(notebook.cells, original.cells, strict=True):
        cell.metadata = before.metadata
        if "parameters" in cell.metadata.get("tags", []):
            cell.source = "\n".join(given.get(_name(x), x) for x in cell.source.splitlines())
        if cell.cell_type == "code":
            count += 1
            for numbered in (cell, *cell.outputs):
                if "execution_count" in numbered:
                    numbered.execution_count = count


def _name(assignment: str) -> str:
    return assignment.partition(" = ")[0]


def offer_figure_numbers(path: Path) -> None:
    """Move each figure's CSV out of the notebook, to a file with a link under the figure."""
    notebook = nbformat.read(path, as_version=4)
    cells = []
    for cell in notebook.cells:
        cells.append(cell)
        for output in cell.get("outputs", []):
            if numbers := output.get("data", {}).pop("text/csv", None):
                name = f"{cell.metadata.mystnb.figure.name}.csv"
                (path.parent / name).write_text(numbers, encoding="utf-8")
                link = nbformat.v4.new_markdown_cell(
                    f"{{download}}`Plotted numbers (CSV) <{name}>`"
                )
                link.id = f"{cell.id}-csv"
                cells.append(link)
    notebook.cells = cells
    nbformat.write(notebook, path)
