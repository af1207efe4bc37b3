"""The figures and the slide outlines of the course pack, and the runs that they come from."""

import re
from xml.etree import ElementTree
from zipfile import ZipFile

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from booktools import figures, handouts, kept, notebooks, plain

NAMES = figures.names([notebooks.stored(path) for path in notebooks.find()])
PLOT = "import matplotlib.pyplot as plt\nplt.plot([1, 2])\nplt.show()"


def test_no_two_figures_share_a_name():
    assert sorted(NAMES) == sorted(set(NAMES))


def test_each_week_of_the_course_has_an_outline():
    plan = (notebooks.ROOT / "book/teaching/course.md").read_text("utf-8")
    weeks = set(re.findall(r"^\| (\d+) \|", plan, re.M))
    assert weeks and weeks == {path.stem.split("-")[1] for path in handouts.SLIDES.glob("*.md")}


@pytest.mark.parametrize("outline", sorted(handouts.SLIDES.glob("*.md")), ids=lambda p: p.stem)
def test_each_figure_of_an_outline_exists(outline):
    shown = set(re.findall(r"figures/(\S+)\.svg", outline.read_text("utf-8")))
    assert shown and shown - set(NAMES) == set()


def test_a_run_is_kept_with_its_vectors_until_the_notebook_changes(tmp_path, monkeypatch):
    monkeypatch.setattr(notebooks, "ROOT", tmp_path)
    monkeypatch.setattr(kept, "FOLDER", tmp_path / "kept")
    cells = [
        new_code_cell(PLOT, metadata={"mystnb": {"figure": {"name": "fig-delay-3"}}}),
        new_markdown_cell("```{solution-start} a\n```"),
        new_code_cell(PLOT),
        new_markdown_cell("```{solution-end}\n```"),
        new_code_cell(PLOT),
    ]
    path = tmp_path / "book/delay/model.ipynb"
    path.parent.mkdir(parents=True)
    nbformat.write(new_notebook(cells=cells), path)
    assert kept.read(path) is None

    kept.run([path])
    files = figures.of_notebook(kept.read(path))
    assert set(files) == {"delay-3.pdf", "delay-3.svg", "delay-model-1.pdf", "delay-model-1.svg"}
    assert files["delay-3.pdf"].startswith(b"%PDF") and b"<path" in files["delay-3.svg"]
    with pytest.raises(notebooks.NotebookError, match="delay-3 has no vector form"):
        figures.of_notebook(kept.without_vectors(kept.read(path)))

    nbformat.write(new_notebook(cells=cells[:1]), path)
    assert kept.read(path) is None


@pytest.mark.slow
@pytest.mark.downloaded(
    *{name for page in plain.Book.read().pages.values() for name in notebooks.datasets_needed(page)}
)
def test_the_pack_holds_every_figure_as_a_vector(tmp_path):
    handouts.write(tmp_path / "pack.zip", plain.Book.read(), figures.of_book())
    with ZipFile(tmp_path / "pack.zip") as pack:
        for name in NAMES:
            assert pack.read(f"handouts/figures/{name}.pdf").startswith(b"%PDF")
            drawing = ElementTree.fromstring(pack.read(f"handouts/figures/{name}.svg"))
            assert drawing.find(".//{*}path") is not None
        for outline in handouts.SLIDES.glob("*.md"):
            assert pack.read(f"handouts/slides/{outline.name}") == outline.read_bytes()
