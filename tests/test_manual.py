"""The examples in the README, the manual and the docstrings run, and links lead somewhere."""

import doctest
import pkgutil
import re
import shlex
import shutil
from importlib import import_module
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import commdetect
from commdetect._cli import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
EXAMPLE = re.compile(r"(?<!<!-- not run -->\n)^```python\n(.*?)^```", re.DOTALL | re.MULTILINE)
MODULES = [
    module.name
    for module in pkgutil.walk_packages(commdetect.__path__, "commdetect.")
    if ">>>" in Path(module.module_finder.find_spec(module.name).origin).read_text("utf-8")
]


@pytest.fixture
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    yield tmp_path
    plt.close("all")


@pytest.mark.parametrize(
    "page", [p for p in PAGES if EXAMPLE.search(p.read_text("utf-8"))], ids=lambda page: page.name
)
def test_examples_run(page, in_empty_folder):
    names = {"__name__": "example"}
    for code in EXAMPLE.findall(page.read_text("utf-8")):
        exec(compile(code, page.name, "exec"), names)
    assert any("commdetect" in repr(value) for value in names.values())


def test_the_first_command_of_the_readme(in_empty_folder):
    command = re.search(r"&& commdetect (.*)", PAGES[0].read_text("utf-8"))[1]
    shutil.copytree(ROOT / "datasets", "datasets")
    assert main(shlex.split(command)) == 0
    assert {"labels.csv", "report.html"} <= {path.name for path in in_empty_folder.iterdir()}


@pytest.mark.parametrize("name", ["commdetect", *MODULES])
def test_doctests(name, in_empty_folder):
    module = import_module(name)
    # Classes that name their public home are not found by their module alone.
    tests = doctest.DocTestFinder().find(
        module,
        module=False if name.endswith(("._graph.graph", "._results.partition")) else None,
        globs=vars(module).copy(),
        name=name,
    )
    results = [doctest.DocTestRunner().run(test) for test in tests]
    assert sum(result.attempted for result in results) > 0
    assert not any(result.failed for result in results)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_resolve_and_tables_are_filled(page):
    text = page.read_text("utf-8")
    assert not re.search(r"<!-- table:\S+ -->\s*<!-- /table -->", text)
    for target, anchor in re.findall(r"\]\((?!http)([\w./-]*)(?:#([\w-]+))?\)", text):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]
