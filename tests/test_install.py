"""The lock, and the package installed into a clean environment away from the checkout."""

import ast
import os
import re
import shutil
import subprocess
import sys
import tomllib
from importlib.metadata import requires
from itertools import product

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from booktools.notebooks import ROOT

EXAMPLE = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
NEEDED = PROJECT["dependencies"] + PROJECT["optional-dependencies"]["notebooks"]
SYSTEMS = [("linux", "posix"), ("darwin", "posix"), ("win32", "nt")]


def listed(name):
    """A file's requirements. Any option but the project itself, such as an index, is an error."""
    lines = [
        line.partition("#")[0].strip() for line in (ROOT / name).read_text("utf-8").split("\n")
    ]
    return [Requirement(line) for line in lines if line not in ("", "-e .", "-e .[notebooks]")]


def applying(requirements, environment):
    return [r for r in requirements if not r.marker or r.marker.evaluate(environment)]


def locked(environment):
    pins = applying(listed("requirements.txt"), environment)
    versions = {pin.name: str(pin.specifier).removeprefix("==") for pin in pins}
    assert len(versions) == len(pins)
    return versions


def unmet(requirements, environment):
    versions = locked(environment)
    return [
        str(wanted)
        for wanted in applying(requirements, environment)
        if (name := canonicalize_name(wanted.name)) not in versions
        or versions[name] not in wanted.specifier
    ]


def test_the_lock_is_wholly_pinned_and_names_no_address():
    for pin in listed("requirements.txt"):
        assert re.fullmatch(r"==[\w.]+", str(pin.specifier)), pin
    text = (ROOT / "requirements.txt").read_text("utf-8")
    assert "\n-e .\n" in text and "://" not in text


@pytest.mark.parametrize(("system", "minor"), list(product(SYSTEMS, range(11, 15))))
def test_the_lock_covers_what_the_project_asks_for(system, minor):
    environment = dict(zip(("sys_platform", "os_name"), system, strict=True))
    environment |= {"python_version": f"3.{minor}", "python_full_version": f"3.{minor}.9"}
    wanted = [*map(Requirement, NEEDED), *listed("requirements.in")]
    assert unmet(wanted, environment) == [], "Run make lock."


def test_the_lock_covers_what_its_packages_ask_for():
    wanted = [Requirement(line) for name in locked({}) for line in requires(name) or []]
    assert unmet(wanted, {"extra": ""}) == []


def test_every_subprocess_has_a_time_limit():
    calls = {
        f"{path.relative_to(ROOT)}:{node.lineno}": [keyword.arg for keyword in node.keywords]
        for path in [*ROOT.glob("tests/**/*.py"), *ROOT.glob("booktools/**/*.py")]
        if "subprocess" in (source := path.read_text("utf-8"))
        for node in ast.walk(ast.parse(source))
        if isinstance(node, ast.Call)
        and re.fullmatch(r"subprocess\.(run|call|check_\w+)", ast.unparse(node.func))
    }
    assert calls and [place for place, keywords in calls.items() if "timeout" not in keywords] == []


def run(*command, folder):
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("PYTHONPATH", "GIT_"))}
    environment |= {"MPLBACKEND": "agg", "PYTHONIOENCODING": "utf-8"}
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, timeout=1200)
    output, errors = (stream.decode("utf-8", "replace") for stream in (done.stdout, done.stderr))
    assert done.returncode == 0, output[-3000:] + errors[-3000:]
    return output


def clean_python(folder, *requirements):
    run(sys.executable, "-m", "venv", "a venv", folder=folder)
    python = folder / "a venv" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    run(python, "-m", "pip", "install", "--quiet", "--no-compile", *requirements, folder=folder)
    return python


def full_repository(folder):
    """The checkout itself may be shallow, and pip's clone of that starts processes without end."""
    for name in ("epimodels", "data"):
        shutil.copytree(ROOT / name, folder / name)
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    settings = ["user.name=book", "user.email=book@example.invalid", "commit.gpgsign=false"]
    git = ["git", *(word for setting in settings for word in ("-c", setting))]
    for command in (["init"], ["add", "."], ["commit", "-m", "The package"]):
        run(*git, *command, folder=folder)
    return folder


def files_in(folder):
    paths = [path for path in folder.rglob("*") if path.is_file() and path.suffix != ".pyc"]
    return {path.relative_to(folder).as_posix() for path in paths}


def bundled_data():
    return {f"data/{name}" for name in files_in(ROOT / "data") if not name.endswith(".py")}


def test_the_readmes_example(tmp_path):
    assert "0.558" in run(sys.executable, "-c", EXAMPLE, folder=tmp_path)


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["wheel", "sdist", "git"])
def test_a_clean_installation(tmp_path, kind):
    if kind == "git":
        address = f"git+{full_repository(tmp_path / 'repository').as_uri()}"
        if os.name != "nt":  # the pip of Python 3.11 wants a host after a name
            address = address.replace("file://", "file://localhost")
    else:
        run(sys.executable, "-m", "hatchling", "build", "-t", kind, "-d", tmp_path, folder=ROOT)
        address = next(tmp_path.glob("epimodels*")).as_uri()
    python = clean_python(tmp_path, f"{PROJECT['name']}[notebooks] @ {address}")
    imports = "import epimodels, sympy; print(epimodels)"
    assert "a venv" in run(python, "-c", imports, folder=tmp_path)
    assert "0.558" in run(python, "-c", EXAMPLE, folder=tmp_path)
    # test_handouts.py runs every notebook on a wheel, so the same files are enough here.
    [installed] = (tmp_path / "a venv").glob("[Ll]ib/**/site-packages/epimodels")
    assert files_in(installed) == files_in(ROOT / "epimodels") | bundled_data()


@pytest.mark.slow
@pytest.mark.skipif(
    sys.version_info >= (3, 13), reason="NumPy 1.26 and its peers have no wheels after Python 3.12"
)
def test_the_oldest_versions_allowed(tmp_path):
    oldest = [requirement.replace(">=", "==") for requirement in NEEDED]
    tools = [
        f"{name}=={locked({})[name]}"
        for name in ("pytest", "hypothesis", "beautifulsoup4", "nbclient")
    ]
    python = clean_python(tmp_path, "--only-binary=:all:", *oldest, *tools)
    tests = ["tests", "--ignore=tests/book", "--ignore=tests/test_install.py"]
    options = ["-q", "-m", "not slow", "-o", "addopts=--import-mode=importlib"]
    assert " passed" in run(python, "-m", "pytest", *options, *tests, folder=ROOT)
