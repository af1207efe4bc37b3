"""What one page borrows from the others: glued values, titles, labels and citations."""

import posixpath
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count, pairwise
from pathlib import Path
from typing import Any, Self

import nbformat
import yaml  # type: ignore[import-untyped]
from markdown_it.token import Token
from nbformat import NotebookNode
from pybtex.database import Entry, parse_file  # type: ignore[import-untyped]
from pybtex.richtext import Text  # type: ignore[import-untyped]

from booktools import contents, notebooks
from booktools.plain.syntax import walk

EXERCISES = ("exercise", "exercise-start")
_GLUED = "application/papermill.record/"
_FIGURE_NUMBER = re.compile(r"\*\*(.+?)\.?\*\*")


@dataclass(frozen=True)
class Target:
    page: str
    title: str


@dataclass(frozen=True)
class Numbers:
    """Those of one page, each as (chapter, place in the chapter)."""

    equations: dict[str, tuple[int, int]]  # by label
    exercises: list[tuple[int, int]]


@dataclass(frozen=True)
class Book:
    """Pages by document name, such as ``book/logistic/1-model``; a text page is one cell."""

    pages: dict[str, NotebookNode]
    site: str = ""  # the address of the published book, if it has one
    side_by_side: bool = True  # whether a notebook can link to the others, as a download cannot

    @classmethod
    def read(cls, runs: list[notebooks.Run] | None = None) -> Self:
        """The book with these runs of its notebooks, or else with their stored outputs."""
        if runs is None:
            runs = [notebooks.stored(path) for path in notebooks.find()]
        pages = {run.docname: run.notebook for run in runs}
        for path in (notebooks.ROOT / "book").rglob("*.md"):
            if not {".ipynb_checkpoints", "slides"} & set(path.relative_to(notebooks.ROOT).parts):
                pages[path.relative_to(notebooks.ROOT).with_suffix("").as_posix()] = _text(path)
        return cls(dict(sorted(pages.items())), settings()["html"].get("baseurl", ""))

    def is_for_students(self, page: str) -> bool:
        """Every notebook is, and the text pages of the chapters. A marking guide is not."""
        folder = posixpath.dirname(page).removeprefix("book").strip("/").split("/")[0]
        has_code = any(cell.cell_type == "code" for cell in self.pages[page].cells)
        return has_code or folder not in ("", "reference", "teaching")

    def title(self, page: str) -> str:
        pairs = pairwise(_tokens(self.pages[page]))
        headings = (text.content for token, text in pairs if token.type == "heading_open")
        return next(headings, posixpath.basename(page))

    def page_at(self, path: str, seen_from: str) -> str | None:
        path = re.sub(r"\.(md|ipynb|html)$", "", path)
        page = posixpath.normpath(posixpath.join("/", posixpath.dirname(seen_from), path))
        return page.lstrip("/") if page.lstrip("/") in self.pages else None

    def glued(self, page: str, key: str) -> dict[str, Any] | None:
        """The forms of a glued value, by media type."""
        for cell in self.pages[page].cells:
            for output in cell.get("outputs", []):
                if output.get("metadata", {}).get("scrapbook", {}).get("name") == key:
                    return {kind.removeprefix(_GLUED): data for kind, data in output.data.items()}
        return None

    @cached_property
    def numbers(self) -> dict[str, Numbers]:
        """Labelled equations, and exercises, are each counted through their chapter."""
        equations: dict[int, Iterator[int]] = defaultdict(lambda: count(1))
        exercises: dict[int, Iterator[int]] = defaultdict(lambda: count(1))
        found = {}
        for page in contents.in_reading_order(self.pages):
            chapter, tokens = contents.chapter_number(page), list(_tokens(self.pages[page]))
            labels = [_label(token) for token in tokens if token.tag == "math" and _label(token)]
            found[page] = Numbers(
                {label: (chapter, next(equations[chapter])) for label in labels},
                [(chapter, next(exercises[chapter])) for t in tokens if t.tag in EXERCISES],
            )
        return found

    @cached_property
    def labels(self) -> dict[str, Target]:
        found = {}
        for page, notebook in self.pages.items():
            for label, title in _labels(list(_tokens(notebook)), self.numbers[page]):
                found[label] = Target(page, title or self.title(page))
            for cell in notebook.cells:
                figure = cell.metadata.get("mystnb", {}).get("figure", {})
                if "name" in figure:
                    numbered = _FIGURE_NUMBER.match(figure.get("caption", ""))
                    found[figure["name"]] = Target(page, numbered[1] if numbered else "the figure")
        return found

    @cached_property
    def bibliography(self) -> dict[str, Entry]:
        path = notebooks.ROOT / "book/reference/references.bib"
        return dict(parse_file(path, encoding="utf-8").entries.items())

    def author_and_year(self, key: str) -> tuple[str, str]:
        entry = self.bibliography[key]
        names = [" ".join(p.prelast_names + p.last_names) for p in entry.persons.get("author", [])]
        who = f"{names[0]} et al." if len(names) > 2 else " and ".join(names)
        return _from_tex(who or entry.fields["title"]), entry.fields.get("year", "n.d.")

    def reference(self, key: str) -> str:
        entry = self.bibliography[key]
        authors = "; ".join(map(str, entry.persons.get("author", [])))
        fields = ("journal", "booktitle", "publisher", "volume", "pages", "note")
        where = ", ".join(entry.fields[name] for name in fields if name in entry.fields)
        parts = [f"{authors} ({self.author_and_year(key)[1]})", f"*{entry.fields['title']}*", where]
        doi = f" <https://doi.org/{entry.fields['doi']}>" if "doi" in entry.fields else ""
        return _from_tex(". ".join(filter(None, parts))) + "." + doi


def settings() -> dict[str, Any]:
    return yaml.safe_load((notebooks.ROOT / "_config.yml").read_text("utf-8"))


def _text(path: Path) -> NotebookNode:
    cell = {"cell_type": "markdown", "metadata": {}, "source": path.read_text("utf-8")}
    return nbformat.from_dict({"metadata": {}, "cells": [cell]})


def _tokens(notebook: NotebookNode) -> Iterator[Token]:
    for cell in notebook.cells:
        if cell.cell_type == "markdown" and "remove-cell" not in cell.metadata.get("tags", []):
            yield from walk(cell.source)


def _label(token: Token) -> str:
    return token.info if token.type == "math_block_label" else token.meta.get("label", "")


def _labels(tokens: list[Token], numbers: Numbers) -> Iterator[tuple[str, str]]:
    """Each label of a page, and the words that a reference to it shows, if it has its own."""
    exercises = iter(numbers.exercises)
    for place, token in enumerate(tokens):
        label = _label(token)
        if token.type == "myst_target":
            first, text, *_ = [t for t in tokens[place:] if t.type != token.type] + [token] * 2
            yield token.content, text.content if first.type == "heading_open" else ""
        elif token.tag in EXERCISES:
            yield label, "Exercise {}.{}".format(*next(exercises))
        elif token.tag == "math" and label:
            yield label, "({}.{})".format(*numbers.equations[label])
        elif "name" in token.meta:
            yield token.meta["name"], token.info


def _from_tex(text: str) -> str:
    return str(Text.from_latex(text)).replace("--", "–")
