"""Workbooks, archives, open files and frames. Every count here is invented."""

import bz2
import gzip
import io
import pickle
import zipfile

import openpyxl
import pandas as pd
import pytest
from openpyxl.utils.datetime import CALENDAR_MAC_1904

import epimodels as em
from epimodels.cases.reading import files

DAYS = pd.date_range("2031-03-01", periods=3, name="date")
TEXT = "date,total cases\n2031-03-01,950\n2031-03-02,1970\n2031-03-03,3200\n"
FRAME = pd.DataFrame({"total cases": [950, 1970, 3200]}, DAYS)


def assert_usual(cases, said=""):
    assert cases["confirmed"].to_dict() == FRAME["total cases"].to_dict()
    assert not said


def zipped(members):
    held = io.BytesIO()
    with zipfile.ZipFile(held, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return held.getvalue()


def saved(book):
    book.save(held := io.BytesIO())
    return io.BytesIO(held.getvalue())


def workbook(rows, *merged):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    for cells in merged:
        book.active.merge_cells(cells)
    return book


@pytest.mark.parametrize(
    "frame",
    [
        FRAME,
        FRAME["total cases"],
        FRAME.reset_index(),
        FRAME.rename_axis(None).astype(float).tz_localize("Asia/Tokyo"),
        FRAME.reset_index().set_axis([7, 3, 5]).convert_dtypes(),
        FRAME.assign(country="Norland").set_index("country", append=True),
    ],
)
def test_a_frame(read, frame):
    before = frame.copy()
    assert_usual(*read(frame))
    assert frame.equals(before)


def test_the_packages_own_frame_comes_back(read):
    italy = em.load_cases("Italy")
    pd.testing.assert_frame_equal(read(italy)[0], italy, check_freq=False, check_index_type=False)


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-16"),
        gzip.compress(TEXT.encode()),
        zipped({"data/mine.csv": TEXT, "__MACOSX/._mine.csv": "\0", "README.md": "Made up."}),
        zipped({"mine.xlsx": saved(workbook(x.split(",") for x in TEXT.splitlines())).read()}),
    ],
    ids=["text", "gz", "zip", "a workbook in a zip"],
)
def test_packed_and_open_files(read, tmp_path, content):
    path = tmp_path / "mine"
    path.write_bytes(content)
    assert_usual(*read(path))
    with path.open("rb") as file:
        assert_usual(*read(file))
        assert not file.closed
        with pytest.raises(em.DataError, match="already read"):
            read(file)


def test_an_open_text_file(read):
    assert_usual(*read(io.StringIO(TEXT)))


@pytest.mark.parametrize("pack", [gzip.compress, lambda raw: zipped({"a.csv": raw}), bytes])
def test_the_limit_applies_to_what_is_unpacked(read, monkeypatch, pack):
    monkeypatch.setattr(files, "MAX_BYTES", 1_000_000)
    with pytest.raises(em.DataError, match="limit of 1 MB"):
        read(io.BytesIO(pack(TEXT.encode() + b"\n" * 2_000_000)))


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (bz2.compress(TEXT.encode()), "bzip2"),
        (pickle.dumps(TEXT), "pickle"),
        (b"PAR1\0\0", "Parquet"),
        (b'[\n  {"date": "2031-03-01"}]', "JSON"),
        (gzip.compress(b"RDX3\nX\n"), "R data"),
        (zipped({"content.xml": ""}), "OpenDocument"),
        (zipped({"a.json": ""}), "no CSV.*'a.json'"),
        (gzip.compress(gzip.compress(TEXT.encode())), "within an archive"),
        (gzip.compress(TEXT.encode())[:-12], "damaged"),
        (zipped({"a.csv": TEXT})[:-30], "damaged"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_other_formats_are_named(read, content, name):
    with pytest.raises(em.DataError, match=name):
        read(io.BytesIO(content))


def test_a_hidden_sheet_is_read_only_by_name(read):
    book = workbook([["Tag", "Fälle"], *FRAME.itertuples()])
    draft = book.create_sheet("Draft")
    draft.sheet_state = "hidden"
    for row in [["date", "total cases"], [DAYS[0], 1], [DAYS[1], 2]]:
        draft.append(row)
    with pytest.raises(em.DataError, match=r"hidden sheet.*'Draft'"):
        read(saved(book))
    assert_usual(*read(saved(book), columns={"confirmed": "Fälle"}, cumulative=True))
    assert read(saved(book), sheet="Draft")[0]["confirmed"].tolist() == [1, 2]
    book.active["B1"] = "total cases"
    assert_usual(*read(saved(book)))


@pytest.mark.parametrize("layout", ["places first", "dates first", "places above"])
def test_merged_cells_as_pandas_writes_them(read, tmp_path, layout):
    north = FRAME.assign(**{"total deaths": [1, 2, 3]})
    places = {"South": north * 2, "North": north}
    table = pd.concat(places, names=["region"], axis=int(layout == "places above"))
    table = table.swaplevel().sort_index() if layout == "dates first" else table
    table.to_excel(tmp_path / "mine.xlsx")
    cases, said = read(tmp_path / "mine.xlsx", "North")
    assert_usual(cases, said)
    assert cases["deaths"].tolist() == [1, 2, 3]


def test_a_heading_over_two_subheadings(read):
    top = [["Our outbreak"], ["Date", "Cases", None, "Deaths"], [None, *["New", "Total"] * 2]]
    rows = zip(DAYS, [950, 1020, 1230], FRAME["total cases"], [1, 1, 1], [1, 2, 3], strict=True)
    cases, said = read(saved(workbook([*top, *rows], "A1:E1", "A2:A3", "B2:C2", "D2:E2")))
    assert_usual(cases, said)
    assert cases["deaths"].tolist() == [1, 2, 3]


def test_a_title_over_the_header_is_no_heading(read):
    rows = [["Total deaths and cases"], ["date", "total cases"], *FRAME.itertuples()]
    assert_usual(*read(saved(workbook(rows, "A1:B1"))))


def test_names_of_groups_of_columns_change_no_heading(read):
    top = [["Details", None, "Figures"], ["date", "country", "total cases", "tests"]]
    rows = [(day, "Norland", count, 9000) for day, count in FRAME.itertuples()]
    assert_usual(*read(saved(workbook([*top, *rows], "A1:B1", "C1:D1")), "Norland"))


def test_one_heading_over_two_columns_of_counts(read):
    book = workbook([["date", "new cases"], *([day, 3, 4] for day in DAYS)], "B1:C1")
    with pytest.raises(em.DataError, match="two columns are called 'new cases'"):
        read(saved(book))


def test_a_count_merged_over_two_days_is_counted_once(read):
    book = workbook([["date", "new cases"], *zip(DAYS, [5, None, 2], strict=True)], "B2:B3")
    assert read(saved(book))[0]["confirmed"].iloc[-1] == 7


def test_the_1904_date_system(read):
    serials = (DAYS - pd.Timestamp("1904-01-01")).days
    book = workbook([["date", "total cases"], *zip(serials, FRAME["total cases"], strict=True)])
    book.epoch = CALENDAR_MAC_1904
    assert_usual(*read(saved(book)))


@pytest.mark.parametrize(("cell", "formula"), [("B3", "=B2+1020"), ("A3", "=A2+1")])
def test_a_formula_with_no_stored_value(read, cell, formula):
    book = workbook([["date", "total cases"], *FRAME.itertuples()])
    book.active[cell] = formula
    with pytest.raises(em.DataError, match=r"row 3.*formula with no stored value"):
        read(saved(book))


def test_formulas_are_passed_over_where_another_column_serves(read):
    rows = [(day, count, "=B3-B2") for day, count in FRAME.itertuples()]
    cases, said = read(saved(workbook([["date", "total cases", "new cases"], *rows])))
    assert_usual(cases)
    assert "no stored value" in said


@pytest.mark.parametrize("region", [None, "Avalon"])
@pytest.mark.parametrize("last", ["2031-03-02,Avalon,1,2", '2031-03-02,Avalon,"1', "é"])
def test_a_refused_file_is_closed(read, monkeypatch, region, last):
    """A notebook keeps the last error, and Windows lets no open file be mended."""
    opened = []
    monkeypatch.setattr(files, "_opened", lambda x: opened.append(x.open("rb")) or opened[-1])
    rows = ["date,state,total cases", *["2031-03-01,Avalon,1"] * 60, last]
    with pytest.raises(em.DataError) as kept:
        read("\n".join([*rows, *["2031-03-03,Avalon,3"] * 20_000]), region, encoding="ascii")
    assert "line 62" in str(kept.value) or "not text in ascii" in str(kept.value)
    assert opened and all(file.closed for file in opened)
