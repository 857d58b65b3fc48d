"""Every notebook runs at small size, and is committed with its pictures."""

import re
import runpy
from pathlib import Path

import pytest

nbformat = pytest.importorskip("nbformat")
pytest.importorskip("nbclient")

FOLDER = Path(__file__).parents[2] / "notebooks"
NOTEBOOKS = sorted(FOLDER.glob("*.ipynb"))
# Karate is the one data set that needs no file.
NEEDS_DATA = re.compile(r"""datasets\.load\((?!["']karate["'])""")
# Run first, so that every file is missing and nothing is asked of the network.
OFFLINE = """
import commdetect.datasets._load

def fetch(name, **entry):
    raise OSError("there is no network")

commdetect.datasets._load.fetch = fetch
"""
LOCAL_PATH = re.compile(r"(?<![\w.:/<])/(?:home|Users|tmp|usr|opt|var|work)/|[A-Z]:\\")

each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def code_of(notebook):
    return [cell for cell in notebook.cells if cell.cell_type == "code"]


def outputs_of(notebook):
    return [output for cell in code_of(notebook) for output in cell.outputs]


def pictures_in(notebook):
    return sum("image/png" in output.get("data", {}) for output in outputs_of(notebook))


def complaints_in(notebook):
    return [
        output
        for output in outputs_of(notebook)
        if output.output_type == "error" or output.get("name") == "stderr"
    ]


def test_the_notebooks_are_found():
    assert {"tour", "phase_transition", "real_networks"} <= {path.stem for path in NOTEBOOKS}


@each_notebook
def test_it_is_committed_with_clean_outputs(path):
    notebook = nbformat.read(path, as_version=4)
    nbformat.validate(notebook)
    counts = [cell.execution_count for cell in code_of(notebook)]
    assert counts == list(range(1, len(counts) + 1))
    assert pictures_in(notebook)
    assert not complaints_in(notebook)
    for output in outputs_of(notebook):
        texts = [text for kind, text in output.get("data", {}).items() if kind.startswith("text/")]
        assert not LOCAL_PATH.search("\n".join([*texts, output.get("text", "")]))


@pytest.fixture
def executed(monkeypatch, tmp_path):
    monkeypatch.setenv("COMMDETECT_SMALL", "1")
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.delenv("MPLBACKEND", raising=False)  # the kernel picks the one that shows pictures
    return runpy.run_path(str(FOLDER / "execute.py"))["executed"]


def printed_by(notebook):
    return "".join(output.get("text", "") for output in outputs_of(notebook))


@each_notebook
def test_it_runs_at_small_size(path, request, monkeypatch, executed):
    committed = nbformat.read(path, as_version=4)
    if any(NEEDS_DATA.search(cell.source) for cell in code_of(committed)):
        monkeypatch.setenv("COMMDETECT_DATA", str(request.getfixturevalue("shared") / "networks"))
    fresh = executed(path)
    assert pictures_in(fresh) == pictures_in(committed)
    assert not [output for output in complaints_in(fresh) if "Warning" in output.get("text", "")]
    assert "Skipped" not in printed_by(fresh) + printed_by(committed)


def test_real_networks_runs_offline(tmp_path, executed):
    notebook = nbformat.read(FOLDER / "real_networks.ipynb", as_version=4)
    notebook.cells.insert(0, nbformat.v4.new_code_cell(OFFLINE))
    nbformat.write(notebook, tmp_path / "offline.ipynb")
    fresh = executed(tmp_path / "offline.ipynb")
    assert printed_by(fresh).count("Skipped") == 6
    assert pictures_in(fresh) == pictures_in(notebook)
