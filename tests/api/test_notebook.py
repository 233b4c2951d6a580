"""The example notebook, in a real kernel."""

from pathlib import Path

import nbformat
from nbclient import NotebookClient

NOTEBOOK = Path(__file__).parents[2] / "examples" / "notebook.ipynb"


def test_the_notebook_runs(tmp_path):
    notebook, shown = nbformat.read(NOTEBOOK, 4), []
    assert not any(cell.get("outputs") for cell in notebook.cells), "Clear its outputs."

    class Listener(NotebookClient):
        def process_message(self, message, *arguments):
            shown.append(message["content"].get("data", {}))
            return super().process_message(message, *arguments)

    Listener(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    html = "".join(data.get("text/html", "") for data in shown)
    assert "<progress value=" in html and "median Sa" in html
    assert any("image/png" in data for data in shown)
    assert (tmp_path / "trial.nc").exists()
