"""Zip the course pack, which holds no solutions: ``python -m booktools.handouts ZIP``."""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from zipfile import ZIP_DEFLATED, ZipFile

from booktools import figures, plain
from booktools.notebooks import ROOT, NotebookError

SLIDES = ROOT / "book/teaching/slides"

_ADVICE = """
Write your answers in new cells under each exercise. Where a cell holds `None`, put your result in
its place and run the cell to learn whether you are right."""

_README = """# Course notebooks

You need Python 3.11 or later. In this folder, run:

```sh
python3 -m venv .venv
source .venv/bin/activate
python -m pip install "{wheel}[notebooks]" jupyterlab
jupyter lab start-here.ipynb
```

On Windows, the first lines are `py -m venv .venv` and `.venv\\Scripts\\activate`. Next time, run
only the second line and the last.

The wheel holds the package `epimodels` and the case counts of the first wave. The project of the
same name on PyPI is unrelated. A notebook that needs later counts says so at the top, and downloads
them once.

The solutions are left out. Each self-check holds its expected number in a folded cell, so the
checks are for practice and not for marks.

## For lectures

`figures/` holds each of the book's figures, but for those of solutions, as SVG and as PDF. A number
is the paper's: `logistic-3.svg` is the book's counterpart of Figure 3 of the logistic paper. A
picture that stands for several figures has the first one's number.

`slides/` holds an outline for each week, in Markdown. Edit one, and then run one of these in that
folder:

```sh
pandoc week-1.md -o week-1.pptx    # needs rsvg-convert, for the figures
marp week-1.md                     # writes week-1.html
```

## Licence

Text and figures are under CC BY 4.0, and code under the MIT licence: see `LICENSE`. The sources of
the data are in `DATA.md`.
"""


def write(archive: Path, book: plain.Book, pictures: dict[str, bytes]) -> None:
    files = plain.student_files(book, solutions=False, advice=_ADVICE)
    with TemporaryDirectory() as scratch:
        wheel = _build_wheel(Path(scratch))
        archive.parent.mkdir(parents=True, exist_ok=True)
        with ZipFile(archive, "w", ZIP_DEFLATED) as zipped:
            for name, text in (files | {"README.md": _README.format(wheel=wheel.name)}).items():
                zipped.writestr(f"handouts/{name}", text)
            for name, picture in pictures.items():
                zipped.writestr(f"handouts/figures/{name}", picture)
            for outline in sorted(SLIDES.glob("*.md")):
                zipped.write(outline, f"handouts/slides/{outline.name}")
            zipped.write(wheel, f"handouts/{wheel.name}")
            zipped.write(ROOT / "LICENSE", "handouts/LICENSE")
            zipped.write(ROOT / "data/README.md", "handouts/DATA.md")


def _build_wheel(folder: Path) -> Path:
    # hatchling is installed with the rest, so this needs no network.
    command = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", str(folder)]
    built = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=300)
    if built.returncode:
        raise SystemExit(f"The wheel could not be built.\n{built.stderr}")
    return next(folder.glob("*.whl"))


if __name__ == "__main__":
    try:
        write(Path(sys.argv[1]), plain.Book.read(), figures.of_book())
    except (plain.ConversionError, NotebookError, OSError) as error:
        raise SystemExit(str(error)) from None
    print(f"Wrote {sys.argv[1]}")
