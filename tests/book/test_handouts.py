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

from booktools import handouts, notebooks, plain

RUNS = [notebooks.stored(path) for path in notebooks.find()]


@pytest.fixture(scope="module")
def unpacked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("student")
    handouts.write(folder / "handouts.zip", plain.Book.read())
    with ZipFile(folder / "handouts.zip") as archive:
        archive.extractall(folder)
    return folder / "handouts"


@pytest.fixture(scope="module")
def python(unpacked):
    """A new environment with the wheel. It borrows the other packages, so needs no network."""

    def run(*arguments, folder=unpacked):
        command = [unpacked / ".venv/bin/python", *arguments]
        environment = {k: v for k, v in os.environ.items() if k != "PYTHONPATH"}
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    subprocess.run([sys.executable, "-m", "venv", "--without-pip", unpacked / ".venv"], check=True)
    packages = Path(run("-c", "import sysconfig; print(sysconfig.get_path('purelib'))"))
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    wheel = re.search(r"pip install (\S+\.whl)", (unpacked / "README.md").read_text("utf-8"))[1]
    run("-m", "pip", "install", "--no-index", "--no-deps", "--ignore-installed", wheel)
    assert Path(run("-c", "import epimodels; print(epimodels.__file__)")).is_relative_to(packages)
    return run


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
    assert [path.name for path in (unpacked / "teaching").iterdir()] == ["lab.ipynb"]


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [
        pytest.param(run.docname, marks=[pytest.mark.downloaded] * needs_download)
        for run in RUNS
        for needs_download in [bool(notebooks.datasets_needed(run.notebook))]
    ],
)
def test_a_handout_runs_on_the_installed_wheel(page, unpacked, python):
    path = unpacked / plain.file_name(page)
    script = (
        "import sys, nbclient, nbformat\n"
        "notebook = nbformat.read(sys.argv[1], 4)\n"
        "notebook.cells.append(nbformat.v4.new_code_cell('import sys; print(sys.prefix)'))\n"
        "print(nbclient.execute(notebook).cells[-1].outputs[0].text)"
    )
    assert Path(python("-c", script, path.name, folder=path.parent)).samefile(unpacked / ".venv")
