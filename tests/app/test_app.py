"""The design page: in a real browser, and its server's guards."""

import json
import shutil
import tomllib
from http.client import HTTPConnection
from urllib.parse import urlsplit

import psutil
import pytest
from pytest import approx

import padflex
from builders import ROOT, WORKFLOWS, shipped
from design_page import answered, browsing, enter, needs_chromium, served
from padflex.app.folder import Folder
from padflex.app.worker import _Desk

HOSTILE = "</script><img src=x onerror=\"document.title='run'\">"
STEP = ROOT / "meshes/grinder_pad.step"


def shown(page, path):
    return page.evaluate("path => answer.rows.find(row => row.path === path).number", path)


def test_a_preview_has_the_figures_of_the_checked_answer_and_says_that_it_is_one():
    desk, tables = _Desk(Folder(WORKFLOWS), "si"), shipped("hybrid_journal").tables
    first = desk.solve("hybrid_journal.toml", tables, may_preview=True)
    desk.is_quick = True
    second = desk.solve("hybrid_journal.toml", tables, may_preview=True)
    assert (first["preview"], second["preview"], second["rows"]) == (False, True, first["rows"])


@needs_chromium
def test_from_an_example_to_the_saved_file(tmp_path):
    with served(tmp_path) as address, browsing(address) as page:
        page.wait_for_selector("#open optgroup", state="attached")
        with answered(page):
            page.select_option("#open", label="circular_pad_on_plate")
        page.wait_for_selector("#view canvas")
        page.click("#pin")
        with answered(page):
            page.get_by_role("button", name="steel", exact=True).click()
        enter(page, "bearings.pad.recess_diameter", "120 mm")
        assert page.get_by_label("bearings.pad.recess_diameter", exact=True).get_attribute("aria-invalid") == "true"
        enter(page, "bearings.pad.recess_diameter", "64")
        enter(page, "title", HOSTILE)
        assert ("Pinned" in page.inner_text("#figures"), page.locator("img").count()) == (True, 0)
        assert "Checking" not in page.inner_text("#verdict")
        flow = shown(page, "flow")
        page.click("#save")
        page.wait_for_selector("text=Saved")
    saved = tmp_path / "circular_pad_on_plate.toml"
    assert saved.read_text("utf-8").startswith("# A circular pad lifts")
    values = {"parts.runner.material": "steel", "bearings.pad.recess_diameter": "64 mm", "title": HOSTILE}
    assert tomllib.loads(saved.read_text("utf-8")) == shipped("circular_pad_on_plate", values).tables
    assert flow == approx(6e4 * padflex.solve(padflex.load_case(saved)).state.flow, rel=1e-7)


@needs_chromium
@pytest.mark.slow
def test_a_step_file_is_placed_by_clicking_its_faces_and_long_work_can_be_cancelled(tmp_path):
    shutil.copy(WORKFLOWS / "grinder_pad_bronze.toml", tmp_path)
    with served(tmp_path, "grinder_pad_bronze.toml") as address, browsing(address) as page:
        page.click("#cancel")
        page.wait_for_selector("text=Cancelled")
        page.click("#bring")
        page.set_input_files("#upload", STEP)
        page.get_by_role("button", name="Ø70 ").click()
        page.check("[value=support]")
        page.get_by_role("button", name="Ø32.16 ").click()
        page.get_by_role("button", name="plane, 32.").click()
        with answered(page):
            page.click("#use")
        deflection = shown(page, "parts.pad.max_deflection")
    built_in = padflex.solve(shipped("grinder_pad_bronze")).coupled.parts["pad"]
    assert deflection == approx(1e6 * built_in.max_deflection, rel=0.02)


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """Its folder, its address, and a function that asks it."""
    folder = tmp_path_factory.mktemp("outer") / "page"
    folder.mkdir()
    for place in (folder, folder.parent):
        shutil.copy(WORKFLOWS / "hybrid_journal.toml", place)
    with served(folder) as address:
        parts = urlsplit(address)

        def ask(path, content=None, query=parts.query, **headers):
            connection = HTTPConnection(parts.netloc, timeout=120)
            body = json.dumps(content) if isinstance(content, dict) else content
            headers = {"Content-Type": "application/json"} | headers
            connection.request("GET" if content is None else "POST", f"{path}?{query}", body, headers)
            reply = connection.getresponse()
            return reply.status, reply.read().decode()

        yield folder, parts, ask


def test_the_server_listens_on_the_loopback_alone(server):
    sockets = [each for child in psutil.Process().children(recursive=True) for each in child.net_connections()]
    assert {each.laddr.ip for each in sockets if each.status == "LISTEN" and each.laddr.port == server[1].port} == {
        "127.0.0.1"
    }


@pytest.mark.parametrize(("path", "content"), [("/", None), ("/static/page.js", None), ("/api/files", {})])
def test_it_answers_only_its_own_page_with_its_token(server, path, content):
    ask = server[2]
    assert ask(path, content)[0] == 200
    assert [ask(path, content, query)[0] for query in ("", "token=", "token=%C3%A4")] == [401] * 3
    for foreign in ({"Origin": "http://example.org"}, {"Origin": "null"}, {"Host": "example.org"}):
        assert ask(path, content, **foreign)[0] == 403


def test_it_reads_and_writes_only_under_its_folder(server):
    folder, _, ask = server
    tables, outside = shipped("hybrid_journal").tables, folder.parent / "hybrid_journal.toml"
    own_part = tables | {"parts": {"pad": {"geometry": str(STEP), "bearings": ["main"], "material": "steel"}}}
    for path, content in [
        ("/api/open", {"name": "../hybrid_journal.toml"}),
        ("/api/open", {"name": str(outside)}),
        ("/api/save", {"name": "../new.toml", "text": "", "tables": tables}),
        ("/api/solve", {"name": "hybrid_journal.toml", "tables": own_part}),
    ]:
        assert "outside the page's folder" in ask(path, content)[1]
    assert not (folder.parent / "new.toml").exists()


def test_it_does_not_overwrite_a_file_that_has_changed(server):
    stale = {"name": "hybrid_journal.toml", "text": "# as opened", "tables": shipped("hybrid_journal").tables}
    assert "Save under another name" in server[2]("/api/save", stale)[1]


def test_it_takes_only_step_files_of_a_limited_size(server):
    folder, address, ask = server

    def upload(name, content=None, **headers):
        return ask("/api/upload", content or STEP.read_bytes(), f"{address.query}&name={name}", **headers)[0]

    assert [upload("a.geo"), upload("a.step", b"Box(1);"), upload("..%2Fa.step")] == [400] * 3
    assert upload("a.Step", b"// ISO-10303-21;\nBox(1) = {0, 0, 0, 1, 1, 1};") == 400
    assert upload("a.step", b"x", **{"Content-Length": str(2**30)}) == 413
    assert upload("pad.step") == 200
    assert sorted(path.name for path in folder.iterdir()) == ["hybrid_journal.toml", "pad.step"]
