"""The zip that a lecturer hands out, unpacked away from the book."""

import os
import re
import subprocess
import sys
import sysconfig
from pathlib import Path
from zipfile import ZipFile

import nbformat
import pytest
from jupyter_client import AsyncKernelManager
from nbclient import NotebookClient

from booktools import handouts, notebooks, plain

RUNS = [notebooks.stored(path) for path in notebooks.find()]
ENVIRONMENT = os.environ | {"PYTHONPATH": "", "PYTHONIOENCODING": "utf-8"}


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("student")
    handouts.write(folder / "handouts.zip", plain.Book.read(), {})
    with ZipFile(folder / "handouts.zip") as archive:
        archive.extractall(folder)
    return folder / "handouts"


@pytest.fixture(scope="module")
def python(unpacked):
    """A new environment with the wheel. It borrows the other packages, so needs no network."""
    python = unpacked / ".venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

    def run(*command):
        output = subprocess.check_output(command, cwd=unpacked, env=ENVIRONMENT, timeout=300)
        return output.decode("utf-8").strip()

    run(sys.executable, "-m", "venv", "--without-pip", ".venv")
    packages = Path(run(python, "-c", "import sysconfig; print(sysconfig.get_path('purelib'))"))
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"), "locale")
    advice = (unpacked / "README.md").read_text("utf-8")
    wheel = re.search(r'pip install "(\S+\.whl\[notebooks\])"', advice)[1]
    run(python, "-m", "pip", "install", "--no-index", "--no-deps", "--ignore-installed", wheel)
    return python


def phrases(text):
    words = re.findall(r"\w+", text)
    return {" ".join(words[n : n + 8]) for n in range(len(words) - 7)}


@pytest.mark.parametrize("run", RUNS, ids=lambda run: run.docname)
def test_every_exercise_is_handed_out_and_no_solution(run, unpacked):
    text = "\n".join(f"{cell.source}\n{cell.metadata}" for cell in run.notebook.cells)
    solution = r"(`{3,})\{solution\}.*?\n\1\n|\{solution-start\}.*?\{solution-end\}"
    secret = phrases(" ".join(found[0] for found in re.finditer(solution, text, re.S)))
    secret -= phrases(re.sub(solution, "", text, flags=re.S))
    assert bool(secret) == ("{exercise" in text)

    path = unpacked / plain.file_name(run.docname)
    given = "\n".join(cell.source for cell in nbformat.read(path, 4).cells)
    assert phrases(given) & secret == set()
    assert "Correct: " not in path.read_text("utf-8")
    assert given.count("### Exercise ") == len(re.findall(r"\{exercise(?:-start)?\}", text))


def test_the_marking_guide_is_not_handed_out(unpacked):
    sources = notebooks.ROOT / "book/teaching"
    assert any(sources.glob("*.md"))
    given = {path.name for path in (unpacked / "teaching").iterdir()}
    assert given == {path.name for path in sources.glob("*.ipynb")}


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [
        pytest.param(run.docname, marks=[pytest.mark.downloaded(name) for name in datasets])
        for run in RUNS
        for datasets in [notebooks.datasets_needed(run.notebook)]
    ],
)
def test_a_handout_runs_on_the_installed_wheel(page, unpacked, python):
    path = unpacked / plain.file_name(page)
    notebook = nbformat.read(path, 4)
    where = nbformat.v4.new_code_cell("import epimodels; print(epimodels.__file__)")
    notebook.cells.append(where)
    kernel = AsyncKernelManager()
    kernel.kernel_spec.argv[0] = str(python)
    client = NotebookClient(notebook, kernel, timeout=600, shutdown_kernel="immediate")
    client.execute(cwd=path.parent, env=ENVIRONMENT, cleanup_kc=True)
    assert Path(where.outputs[0].text.strip()).resolve().is_relative_to(unpacked.resolve())
