import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest

import epimodels as em
from epimodels.cases import datasets, download
from epimodels.cases.download import Remote

CONTENT = b"Date,Country,Confirmed,Recovered,Deaths\n2021-01-01,Utopia,9,4,1\n"
PASSING_FAULTS = [
    ({"status": 503}, "answered 503"),
    ({"status": 429}, "answered 429"),
    ({"status": None}, "connection failed"),
    ({"body": CONTENT[:20]}, "connection failed|wrong SHA-256"),
    ({"body": CONTENT.replace(b"9", b"8")}, "wrong SHA-256"),
]


@pytest.fixture
def site(tmp_path, monkeypatch):
    """A server on loopback that stands in for the dataset's address, and an empty cache."""
    state = SimpleNamespace(faults=[], requests=0, pauses=[])

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            state.requests += 1
            reply = {"status": 200, "body": CONTENT} | (state.faults.pop() if state.faults else {})
            if reply["status"]:  # or else hang up without a word
                self.send_response(reply["status"])
                self.send_header("Content-Length", str(len(CONTENT)))
                self.end_headers()
                self.wfile.write(reply["body"])

    server = HTTPServer(("127.0.0.1", 0), Handler)
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    state.url, state.cache = f"http://127.0.0.1:{server.server_port}/c.csv", tmp_path / "cache"
    remote = Remote("counts.csv", state.url, hashlib.sha256(CONTENT).hexdigest())
    monkeypatch.setitem(datasets.REMOTE, "jhu-2021-03", remote)
    monkeypatch.setattr("pooch.os_cache", lambda _: state.cache)
    monkeypatch.setattr(download, "time", SimpleNamespace(sleep=state.pauses.append))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("EPIMODELS_DATA", raising=False)
    monkeypatch.delenv("EPIMODELS_OFFLINE", raising=False)
    yield state
    server.shutdown()
    server.server_close()


def active():
    return em.load_cases("Utopia", dataset="jhu-2021-03")["active"].item()


def test_it_downloads_once_and_then_works_offline(site, monkeypatch):
    assert active() == active() == 4
    monkeypatch.setenv("EPIMODELS_OFFLINE", "1")
    assert active() == 4
    assert site.requests == 1


def test_the_named_folder_comes_first_and_is_checked(site, tmp_path, monkeypatch):
    monkeypatch.setenv("EPIMODELS_DATA", str(tmp_path))
    (tmp_path / "counts.csv").write_bytes(CONTENT)
    assert active() == 4
    (tmp_path / "counts.csv").write_bytes(CONTENT + b"\n")
    with pytest.raises(em.DataError, match="SHA-256"):
        active()
    assert site.requests == 0


def test_offline_forbids_the_download_and_gives_the_cure(site, monkeypatch):
    monkeypatch.setenv("EPIMODELS_OFFLINE", "1")
    with pytest.raises(em.DataError) as caught:
        active()
    assert site.url in str(caught.value) and str(site.cache) in str(caught.value)
    assert site.requests == 0


@pytest.mark.parametrize("fault", [fault for fault, _ in PASSING_FAULTS])
def test_a_passing_fault_is_outlasted(site, fault):
    site.faults = [fault] * 2
    assert active() == 4
    assert (site.requests, site.pauses) == (3, [1, 3])


@pytest.mark.parametrize(("fault", "cause"), [*PASSING_FAULTS, ({"status": 404}, "answered 404")])
def test_a_lasting_fault_is_named_and_leaves_nothing_behind(site, fault, cause):
    site.faults = [fault] * 9
    with pytest.raises(em.DataError, match=f"could not be downloaded .*({cause})") as caught:
        active()
    assert site.url in str(caught.value)
    assert site.requests == (1 if "404" in cause else 3)
    assert list(site.cache.glob("*")) == []


# Permissions do not bind an administrator, so these two put the wrong kind of thing in the way.
def test_an_unreadable_cache_is_named(site):
    (site.cache / "counts.csv").mkdir(parents=True)
    with pytest.raises(em.DataError, match=r"counts.csv cannot be read.*EPIMODELS_DATA"):
        active()


def test_an_unwritable_cache_is_named(site):
    site.cache.touch()
    with pytest.raises(em.DataError, match=r"cache .* cannot be written.*EPIMODELS_DATA"):
        active()
    assert site.pauses == []


def test_a_damaged_cache_is_replaced(site):
    site.cache.mkdir()
    (site.cache / "counts.csv").write_bytes(CONTENT[:20])
    assert active() == 4
    assert (site.cache / "counts.csv").read_bytes() == CONTENT
