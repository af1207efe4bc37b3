"""Column widths and a size of type with which a table fits the page."""

import re
from collections.abc import Iterator

import numpy as np
from docutils import nodes
from sphinx import addnodes

from booktools.pdf.from_html import tex

# Each size of type, and how many digits of it fill a line.
_SIZES = {"small": 86, "footnotesize": 97, "scriptsize": 111, "tiny": 155}
_PADDING = 2.0  # digits, between two columns
_LONGEST_WORD = 22  # a longer one is a name or a formula, which can break
_LONGEST_UNBROKEN = 14  # lines; a longer table may run over to the next page
_NUMBER = re.compile(r"[-−+]?[\d.,]+(e[-+]?\d+)?[%×]?|NaN|[–—]?")


def fit(table: nodes.table) -> None:
    columns = list(_columns(table))
    least = np.array([max(_least(cell) for cell in column) for column in columns]) + _PADDING
    lengths = np.array([[_length(cell) for cell in column] for column in columns]).T
    most = lengths.max(axis=0) + _PADDING
    size = next((size for size, room in _SIZES.items() if least.sum() <= room), "tiny")
    room = max(_SIZES[size], least.sum())
    widths = most
    if most.sum() > room:
        # The spare room goes to each column by how much of its text would have to wrap.
        wants = np.maximum(lengths + _PADDING - least, 0).sum(axis=0) ** 0.75
        widths = np.minimum(most, least + (room - least.sum()) * wants / wants.sum())
    if np.ceil(lengths / (widths - _PADDING)).max(axis=1).sum() > _LONGEST_UNBROKEN:
        table["classes"].append("longtable")
    spec = "".join(
        f"{'W' if _holds_numbers(column) else 'V'}{{{width / room:.3f}}}"
        for column, width in zip(columns, widths, strict=True)
    )
    layout = addnodes.tabular_col_spec(spec=spec)
    table.parent.replace(table, [tex(rf"\begingroup\{size}"), layout, table, tex(r"\endgroup")])


def _columns(table: nodes.table) -> Iterator[tuple[nodes.entry, ...]]:
    """A cell that spans several columns counts as empty in each."""
    rows = []
    for row in table.findall(nodes.row):
        cells = []
        for cell in row.findall(nodes.entry):
            cells += [nodes.entry()] * (cell["morecols"] + 1) if "morecols" in cell else [cell]
        rows.append(cells)
    return zip(*rows, strict=True)


def _text(cell: nodes.entry) -> str:
    """About as many characters as are printed: a formula's commands count as one each."""
    pieces = (
        re.sub(r"\\[a-zA-Z]+", "x", text).translate(str.maketrans("", "", "{}_^ ")) + "x"
        if isinstance(text.parent, nodes.math)
        else str(text)
        for text in cell.findall(nodes.Text)
        if not isinstance(text.parent, nodes.raw)
    )
    return "".join(pieces).strip()


def _least(cell: nodes.entry) -> int:
    return min(max(map(len, _text(cell).split()), default=1) + 1, _LONGEST_WORD)


def _length(cell: nodes.entry) -> int:
    return len(_text(cell)) + 1 if _text(cell) else 2


def _holds_numbers(column: tuple[nodes.entry, ...]) -> bool:
    body = [cell for cell in column if cell.parent and isinstance(cell.parent.parent, nodes.tbody)]
    return all(_NUMBER.fullmatch(_text(cell)) for cell in body)
