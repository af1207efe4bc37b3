"""A page of the book as a notebook for plain Jupyter."""

import copy
import posixpath
import re
from collections.abc import Iterator, Sequence
from itertools import count, pairwise
from typing import Any

import nbformat
from nbformat import NotebookNode

from booktools.contents import in_reading_order
from booktools.notebooks import datasets_needed
from booktools.plain.book import EXERCISES, Book, settings
from booktools.plain.markdown import ConversionError, Writer, file_name
from booktools.plain.syntax import blocks

_METADATA = {
    "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
    "language_info": {"name": "python"},
}
_FOLDED = "jp-MarkdownHeadingCollapsed"  # JupyterLab hides the cells under such a heading
_DOWNLOADED = (
    "> This notebook reads the dataset `{}`, which is downloaded on first use. Without a network, "
    "the error says where to get the file and where to put it."
)
_START = """# {title}

These notebooks are yours to change. Open one, and run its cells from the top with Shift+Enter.
{advice}"""


def convert(
    book: Book, page: str, *, solutions: bool = True, preface: Sequence[NotebookNode] = ()
) -> NotebookNode:
    """The page with ordinary Markdown throughout, and `preface` after its first cell."""
    writer = Writer(book, page)
    cells = [cell for cell in _cells(writer, solutions) if cell.source.strip()]
    if dataset := "`, `".join(datasets_needed(book.pages[page])):
        cells.insert(1, markdown(_DOWNLOADED.format(dataset)))
    cells[1:1] = copy.deepcopy(preface)
    if writer.cited:
        entries = sorted(f"- {book.reference(key)}" for key in writer.cited)
        cells.append(markdown("\n".join(["## References", "", *entries])))
    return _notebook(cells)


def student_files(book: Book, *, solutions: bool, advice: str) -> dict[str, str]:
    """The text of each notebook that a student gets, by file name, with a page of contents."""
    pages = in_reading_order(filter(book.is_for_students, book.pages))
    converted = {file_name(page): convert(book, page, solutions=solutions) for page in pages}
    contents = [
        f"{'  ' * _is_section(page, pages)}- [{book.title(page)}]({file_name(page)})"
        for page in pages
    ]
    start = _START.format(title=settings()["title"], advice=advice)
    converted["start-here.ipynb"] = _notebook([markdown(start), markdown("\n".join(contents))])
    return {name: nbformat.v4.writes(notebook) + "\n" for name, notebook in converted.items()}


def markdown(source: str, **metadata: Any) -> NotebookNode:
    return nbformat.from_dict({"cell_type": "markdown", "metadata": metadata, "source": source})


def _cells(writer: Writer, solutions: bool) -> Iterator[NotebookNode]:
    exercises = iter(writer.book.numbers[writer.page].exercises)
    in_solution, folded = False, False
    for cell in _pieces(writer.book.pages[writer.page]):
        first = blocks(cell.source)[:1] if cell.cell_type == "markdown" else []
        name, title, body = next(((t.tag, t.info, t.content) for t in first), ("", "", ""))
        if name.startswith("solution"):
            in_solution = name == "solution-start"
            if solutions and name != "solution-end":
                folded = True
                yield markdown("#### Solution", **{_FOLDED: True})
                yield markdown(writer.write(body))
        elif name in EXERCISES:
            folded = False
            heading = "### Exercise {}.{}. {}".format(*next(exercises), title).rstrip(". ")
            yield markdown(writer.write(f"{heading}\n\n{body}"))
        elif name != "exercise-end" and (solutions or not in_solution):
            is_code = cell.cell_type == "code"
            plain = _code(cell, writer) if is_code else [markdown(writer.write(cell.source))]
            if folded and not in_solution:
                folded = False
                # Only a heading ends a fold, and what follows a solution must stay in view.
                if is_code or not re.match(r"#{1,4} ", plain[0].source):
                    yield markdown("#### After the exercise")
            yield from plain
    if in_solution:
        raise ConversionError(f"{writer.page}: a solution-start has no solution-end.")


def _pieces(notebook: NotebookNode) -> Iterator[NotebookNode]:
    """The cells that the book shows, with each exercise and solution in a cell of its own."""
    for cell in notebook.cells:
        if "remove-cell" in cell.metadata.get("tags", []):
            continue
        if cell.cell_type == "code":
            yield cell
        else:
            apart = [t for t in blocks(cell.source) if t.tag.startswith(("exercise", "solution"))]
            lines, cuts = cell.source.split("\n"), [edge for t in apart for edge in t.map or ()]
            texts = ("\n".join(lines[a:b]) for a, b in pairwise([0, *cuts, len(lines)]))
            yield from map(markdown, filter(str.strip, texts))


def _code(cell: NotebookNode, writer: Writer) -> list[NotebookNode]:
    """The cell, and then its figure's caption, which a rerun therefore leaves in place."""
    tags, options = set(cell.metadata.get("tags", [])), cell.metadata.get("mystnb", {})
    plain = copy.deepcopy(cell)
    plain.metadata = NotebookNode()
    if tags & {"hide-input", "remove-input", "hide-cell"}:
        plain.metadata.jupyter = {"source_hidden": True}
    if "remove-output" in tags:
        plain.outputs = []
    return [plain, markdown(writer.write(options.get("figure", {}).get("caption", "")))]


def _notebook(cells: list[NotebookNode]) -> NotebookNode:
    executions = count(1)
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
        if cell.get("execution_count"):
            cell.execution_count = next(executions)
            for output in cell.outputs:
                if "execution_count" in output:
                    output.execution_count = cell.execution_count
    return nbformat.from_dict(
        {"nbformat": 4, "nbformat_minor": 5, "metadata": _METADATA, "cells": cells}
    )


def _is_section(page: str, pages: list[str]) -> bool:
    landing = f"{posixpath.dirname(page)}/index"
    return page != landing and landing in pages
