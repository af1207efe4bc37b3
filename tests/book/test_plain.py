"""Pages as plain notebooks: the rules on small pages made here, and then the whole book."""

import ast
import re
import sys
from dataclasses import replace

import nbformat
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from booktools import lab, plain

BOOK = plain.Book.read()
each_page = pytest.mark.parametrize("page", list(filter(BOOK.is_for_students, BOOK.pages)))


def glue(name, text):
    output = new_output("display_data", {"application/papermill.record/text/plain": f"'{text}'"})
    output.metadata = {"scrapbook": {"name": name}}
    return new_code_cell("glue(...)", outputs=[output], metadata={"tags": ["remove-cell"]})


def small_book(*cells):
    pages = {
        "book/primer/page": [new_markdown_cell(c) if isinstance(c, str) else c for c in cells],
        "book/two/index": [new_markdown_cell("(second)=\n# The second"), glue("far", "0.558")],
        "book/reference/errata": [new_markdown_cell("# Errata")],
    }
    return plain.Book({name: new_notebook(cells=cells) for name, cells in pages.items()})


def sources(book, **options):
    return [cell.source for cell in plain.convert(book, "book/primer/page", **options).cells]


@pytest.mark.parametrize(
    ("myst", "expected"),
    [
        ("β = {glue:text}`../two/index.md::far:.1f`.", "β = 0.6."),
        ("See [](../two/index.md).", "See [The second](../two/0-overview.ipynb)."),
        ("See {ref}`that <second>`.", "See [that](../two/0-overview.ipynb)."),
        ("See the [errata](../reference/errata.md).", "See the errata."),
        ("The {term}`pool <susceptible pool>`.", "The pool."),
        ("(label)=\n## Heading", "## Heading"),
        ("Time\n: An hour.", "- **Time**: An hour."),
        ("```{note}\nMind $a\n+ b$.\n```", "> **Note**\n> \n> Mind $a + b$."),
        (r"\begin{align*}a\end{align*}", "$$\n\\begin{align*}a\\end{align*}\n$$"),
        ("$$a$$ (one)\n\nBy {eq}`one`.", "$$\na \\tag*{(1.1)}\n$$\n\nBy (1.1)."),
        ("$$a$$ (eq-one-p7)", "$$\na \\tag*{(1.1) paper (7)}\n$$"),
        (r"$$a \\ b$$ (one)", "$$\n\\begin{split}\na \\\\ b\n\\end{split} \\tag*{(1.1)}\n$$"),
        ("```{math}\n:label: one\na\n```\n{eq}`one`", "$$\na \\tag*{(1.1)}\n$$\n\n(1.1)"),
        (
            "````{admonition} Proof\n:class: tip dropdown\n\n(in)=\n```{math}\na\n```\n````",
            "<details><summary>Proof</summary>\n\n$$\na\n$$\n\n</details>",
        ),
        (":::{note}\n(in)=\n## Deep\n:::\n{ref}`in`", "> **Note**\n> \n> ## Deep\n\nDeep"),
        ("1. So\n   ```{math}\n   a\n   ```", "1. So\n\n   $$\n   a\n   $$"),
        ("- ```{math}\n  a\n  ```", "-\n  $$\n  a\n  $$"),
        ("| {term}`a` | {term}`b` |\n|-|-|\n| {term}`c` | d |", "| a | b |\n|-|-|\n| c | d |"),
        ("A\n\n: {term}`b`\n\nC\n: d", "- **A**: b\n\n- **C**: d"),
        ("$$\na\n% b\n$$\n\n% gone", "$$\na\n% b\n$$"),
        (
            "```{theorems} one\n```",
            "*The book's web page has a table of the theorems and their verdicts here.*",
        ),
        ("$f[x](y)$ and `[a](b)`", "$f[x](y)$ and `[a](b)`"),
        ("```python\nx = {a}`b`\n```", "```python\nx = {a}`b`\n```"),
    ],
)
def test_myst_becomes_ordinary_markdown(myst, expected):
    assert sources(small_book(myst)) == [expected]


@pytest.mark.parametrize(
    ("myst", "message"),
    [
        ("```{mermaid}\na\n```", "no rule for {mermaid}"),
        ("{abbr}`SIR`", "no rule for {abbr}"),
        ("{glue:text}`absent`", "nothing is glued as 'absent'"),
        ("{cite:t}`nobody`", "references.bib lacks nobody"),
        ("```{solution-start} ex\n```", "has no solution-end"),
    ],
)
def test_what_cannot_be_converted_is_named(myst, message):
    with pytest.raises(plain.ConversionError, match=f"book/primer/page: .*{re.escape(message)}"):
        sources(small_book(myst))


@given(st.text("ab1 \\`*_[]()<>$|~&#;", min_size=1))
def test_a_glued_value_stays_text(value):
    [source] = sources(small_book("x{glue:text}`value`x", glue("value", value)))
    [tokens] = MarkdownIt().parseInline(source)
    assert [(token.type, token.content) for token in tokens.children] == [("text", f"x{value}x")]


def test_a_citation_brings_its_reference():
    text, references = sources(small_book("{cite:t}`logistic` {cite:p}`dong2020`"))
    assert text == "De la Sen and Ibeas (2020) (Dong et al., 2020)"
    assert "*On an SIR Epidemic Model for the COVID-19 Pandemic" in references


def test_a_download_links_to_the_published_book_or_to_nothing():
    alone = replace(small_book("[Next](../two/index.md)"), side_by_side=False)
    assert sources(alone) == ["Next"]
    published = replace(alone, site="https://example.org/sir/")
    assert sources(published) == ["[Next](https://example.org/sir/book/two/index.html)"]


def test_solutions_are_folded_or_left_out():
    book = small_book(
        "```{exercise} Add\n:label: a\n\nOne and one?\n```\n\n```{solution} a\nTwo.\n```",
        "```{exercise} Double\n:label: b\n\nAnd again?\n```",
        "```{solution-start} b\n:class: dropdown\n```",
        new_code_cell("2 * 2"),
        "```{solution-end}\n```",
        "Well done.",
    )
    first, second = (
        "### Exercise 1.1. Add\n\nOne and one?",
        "### Exercise 1.2. Double\n\nAnd again?",
    )
    assert sources(book, solutions=False) == [first, second, "Well done."]
    assert sources(book) == [
        *(first, "#### Solution", "Two."),
        *(second, "#### Solution", "2 * 2"),
        *("#### After the exercise", "Well done."),
    ]
    cells = plain.convert(book, "book/primer/page").cells
    assert [n for n, c in enumerate(cells) if "jp-MarkdownHeadingCollapsed" in c.metadata] == [1, 4]


@each_page
def test_no_myst_is_left(page):
    notebook = plain.convert(BOOK, page)
    nbformat.validate(notebook)
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert re.findall(r"\{[a-z:-]+\}`|```\{.*|^:::.*|^\(\S+\)=|^:\w+:|^: .*", prose, re.M) == []


@each_page
def test_a_notebook_imports_only_what_comes_with_the_wheel_and_its_extra(page):
    code = [cell.source for cell in plain.convert(BOOK, page).cells if cell.cell_type == "code"]
    nodes = list(ast.walk(ast.parse("\n".join(code))))
    names = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
    names += [alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names]
    installed = {"epimodels", "numpy", "scipy", "pandas", "matplotlib", "openpyxl", "IPython"}
    installed |= {"pycountry", "tqdm", "sympy"}
    assert {name.split(".")[0] for name in names} <= installed | sys.stdlib_module_names


def test_the_lab_links_its_notebooks_together_and_never_replaces_one(tmp_path):
    names = lab.fill(tmp_path, BOOK)
    for path in (tmp_path / name for name in names):
        for link in re.findall(r"\]\(([^):]+\.ipynb)\)", path.read_text("utf-8")):
            assert (path.parent / link).exists(), f"{path.name} links to {link}"
    contents = re.findall(r"\]\((.+\.ipynb)\)", (tmp_path / "start-here.ipynb").read_text("utf-8"))
    assert sorted([*contents, "start-here.ipynb"]) == sorted(names)
    chapter = [name for name in contents if name.startswith("logistic/")]
    assert chapter[0] == "logistic/0-overview.ipynb" and len(chapter) > 2

    mine, lost = chapter[1], chapter[-1]
    (tmp_path / mine).write_text("my work", "utf-8")
    (tmp_path / lost).unlink()
    assert lab.fill(tmp_path, BOOK) == [lost]
    assert (tmp_path / mine).read_text("utf-8") == "my work"
