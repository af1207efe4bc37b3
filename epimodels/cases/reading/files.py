"""Open a text file or a workbook, and give its rows as text."""

import codecs
import csv
import io
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from epimodels.errors import DataError

MAX_BYTES = 500_000_000

Rows = Iterator[tuple[int, Sequence[str]]]  # each with the number of its line

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "an old (.xls) or password-protected workbook",
    b"%PDF": "a PDF document",
    b"\x1f\x8b": "a compressed file",
}
_CODE_PAGES = [*(f"cp{n}" for n in (1252, 1250, 1251, *range(1253, 1259), 932, 936, 949, 950))]


class Layout(NamedTuple):
    """One way to split a file into cells: by one delimiter, or as one sheet."""

    rows: Callable[[], Rows]
    delimiter: str = ""
    sheet: str = ""


def layouts(path: Path, encoding: str | None, expected: list[str]) -> list[Layout]:
    """The ways to split `path`. Names `expected` in it help to tell code pages apart."""
    try:
        _refuse_beyond_limit(path, path.stat().st_size)
        raw = path.read_bytes()
    except OSError as error:
        raise DataError(f"{path} cannot be read: {error.strerror}. Check the path.") from None
    for start, kind in _OTHER_FORMATS.items():
        if raw.startswith(start):
            raise DataError(f"{path.name} is {kind}. Save its table as CSV or xlsx.")
    if raw.startswith(b"PK\x03\x04"):
        return _sheets(path, raw)

    encoding = encoding or _encoding(raw, expected)
    try:
        text = raw.decode(encoding).lstrip("\ufeff")
    except UnicodeError:
        raise DataError(
            f"{path.name} is not text in {encoding}. Pass its encoding=, or save it as UTF-8."
        ) from None
    opening = text.lstrip()[:1000].lower()
    if not opening:
        raise DataError(f"{path.name} is empty.")
    if "\0" in text:
        raise DataError(f"{path.name} is not a text file. Save its table as CSV or xlsx.")
    if opening.startswith(("<!", "<?xml")) or "<html" in opening or "<table" in opening:
        raise DataError(
            f"{path.name}, line 1: this is an HTML or XML page, not a table of counts. Download "
            "the raw file, not the page that shows it."
        )
    if opening.startswith(("{", "[{")):
        raise DataError(f"{path.name} is JSON. Save its table as CSV or xlsx.")
    return [Layout(partial(_split, path, raw, encoding, each), each) for each in ",;\t|"]


def _refuse_beyond_limit(path: Path, size: int) -> None:
    if size > MAX_BYTES:
        raise DataError(
            f"{path.name} holds {size / 1e6:,.0f} MB, and the limit is {MAX_BYTES / 1e6:,.0f} MB. "
            "Keep only the rows and columns that you need."
        )


def _encoding(raw: bytes, expected: list[str]) -> str:
    for mark, encoding in _MARKS.items():
        if raw.startswith(mark):
            return encoding
    even, odd = raw[:400:2].count(0), raw[1:400:2].count(0)
    if max(even, odd) > len(raw[:400]) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    try:
        raw.decode()
    except UnicodeDecodeError:
        pass
    else:
        return "utf-8"

    from charset_normalizer import from_bytes

    sample = b"\n".join(line for line in raw.splitlines() if not line.isascii())[:1_000_000]
    names = [name.casefold() for name in expected if not name.isascii()]
    for page in _CODE_PAGES if names else ():
        if all(name in sample.decode(page, "replace").casefold() for name in names):
            return page
    # A few accents fit many code pages, and the headings that we know are Western.
    matches = from_bytes(sample, cp_isolation=_CODE_PAGES)
    best = matches.best()
    western = any("cp1252" in match.could_be_from_charset for match in matches)
    return "cp1252" if western or best is None else best.encoding


def _split(path: Path, raw: bytes, encoding: str, delimiter: str) -> Rows:
    text = io.TextIOWrapper(io.BytesIO(raw), encoding, newline="")
    lines = (line.lstrip("\ufeff").rstrip("\x1a") for line in text)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            # An unclosed quotation mark makes one cell of the lines that follow it.
            if reader.line_num > line and any(
                part.count(delimiter) >= max(1, len(row) - 1) and part[:1].isdigit()
                for cell in row
                for part in cell.splitlines()[1:]
            ):
                raise csv.Error
            yield line, row
            line = reader.line_num + 1
    except csv.Error:
        raise DataError(
            f"{path.name}, line {line}: a cell does not end. Close its quotation mark."
        ) from None


def _sheets(path: Path, raw: bytes) -> list[Layout]:
    import openpyxl

    def unreadable() -> DataError:
        return DataError(
            f"{path.name} is not an xlsx workbook, or is damaged. Save its table as CSV or xlsx."
        )

    def rows(sheet: Any) -> Rows:
        sheet.reset_dimensions()  # some programs record too small a size
        try:
            for line, row in enumerate(sheet.iter_rows(values_only=True), 1):
                yield line, [_as_text(value) for value in row]
        except Exception as error:
            raise unreadable() from error

    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            _refuse_beyond_limit(path, sum(part.file_size for part in archive.infolist()))
        with warnings.catch_warnings(action="ignore"):  # about styles, which we do not read
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
    except DataError:
        raise
    except Exception as error:  # openpyxl has no one error for a damaged file
        raise unreadable() from error
    return [Layout(partial(rows, sheet), sheet=sheet.title) for sheet in book.worksheets]


def _as_text(value: Any) -> str:
    if isinstance(value, float):
        # A fourth decimal keeps the number 1.234 from being taken for 1,234.
        return f"{value:.0f}" if value.is_integer() else f"{value:.10f}"
    return "" if value is None else str(value)
