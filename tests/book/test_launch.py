"""The Binder and Colab buttons. Every address here is made up, and none is fetched."""

import re
from types import SimpleNamespace

import nbformat
import pytest
import yaml
from sphinx.errors import ConfigError

from booktools import launch, notebooks


def repository(url, branch="main"):
    options = {"repository_url": url, "repository_branch": branch}
    return launch.Repository.configured(SimpleNamespace(html_theme_options=options))


def test_github_has_both_services():
    assert repository("https://github.com/example/book.git/", "year/2").launchers(
        "book/one/page"
    ) == {
        "Binder": "https://mybinder.org/v2/gh/example/book/year%2F2"
        "?urlpath=lab/tree/lab/one/page.ipynb",
        "Colab": "https://colab.research.google.com/github/example/book"
        "/blob/notebooks/book/one/page.ipynb",
    }


@pytest.mark.parametrize(
    "url", ["example.org/a/b", "git@example.org:a/b.git", "https://example.org/a", 'https://e/a/b"']
)
def test_a_malformed_address_is_refused(url):
    with pytest.raises(ConfigError, match="https://HOST/OWNER/NAME"):
        repository(url)


def test_the_first_cell_installs_the_package_only_where_it_is_missing(monkeypatch):
    from IPython.core.inputtransformer2 import TransformerManager

    cell = launch.preface(repository("https://example.org/course/book"))
    code, calls = TransformerManager().transform_cell(cell.source), []
    shell = SimpleNamespace(run_line_magic=lambda *call: calls.append(call))
    exec(code, {"get_ipython": lambda: shell})
    assert calls == []
    monkeypatch.setattr("importlib.util.find_spec", lambda _: None)
    exec(code, {"get_ipython": lambda: shell})
    wanted = "epimodels-compendium[notebooks] @ git+https://example.org/course/book@main"
    assert calls == [("pip", f'install --quiet "{wanted}"')]


@pytest.mark.slow
@pytest.mark.parametrize("url", ["", "https://example.org/course/book"])
def test_a_build_has_a_button_only_with_a_repository(url, tmp_path, render):
    page = notebooks.stored(notebooks.find(notebooks.ROOT / "book/logistic")[0]).docname
    config = yaml.safe_load((notebooks.ROOT / "_config.yml").read_text("utf-8"))
    config["repository"] = {"url": url, "branch": "main"}
    settings, contents = tmp_path / "_config.yml", tmp_path / "_toc.yml"
    settings.write_text(yaml.safe_dump(config), "utf-8")
    contents.write_text(f"format: jb-book\nroot: {page}\n", "utf-8")
    site, _ = render(tmp_path, "--config", settings, "--toc", contents)  # its links lead nowhere

    html = (site / f"{page}.html").read_text("utf-8")
    binder = (
        "https://mybinder.org/v2/git/https%3A%2F%2Fexample.org%2Fcourse%2Fbook/main"
        f"?urlpath=lab/tree/lab/{page.removeprefix('book/')}.ipynb"
    )
    assert re.findall(r'href="(https://(?:mybinder|colab)[^"]*)', html) == ([binder] if url else [])
    preface = nbformat.read(site / f"_sources/{page}.ipynb", 4).cells[1].source
    assert (f"git+{url}@main" if url else 'pip install ".[notebooks]"') in preface
