"""The design page's server: its guards, its files, and its answers."""

import json
import re
import shutil
import tomllib
from http.client import HTTPConnection
from urllib.parse import urlsplit

import psutil
import pytest

import padflex
from builders import FAULTS, ROOT, WORKFLOWS, shipped
from design_page import served
from padflex.app.catalogue import catalogue
from padflex.app.folder import Folder
from padflex.app.tasks import Tasks, answerer

STEP = ROOT / "meshes/grinder_pad.step"


def test_a_preview_has_the_figures_of_the_checked_answer_and_says_that_it_is_one():
    tables = shipped("hybrid_journal").tables
    checked = Tasks(Folder(WORKFLOWS), "metric").solve("a.toml", tables, may_preview=True)
    tasks = Tasks(Folder(WORKFLOWS), "metric")
    tasks._is_quick = True
    preview = tasks.solve("a.toml", tables, may_preview=True)
    assert (checked["preview"], preview["preview"], preview["rows"]) == (False, True, checked["rows"])


@pytest.mark.parametrize(
    ("values", "key"),
    [
        ({"operation.load.y": "-400 kN"}, "operation.load.y"),
        ({"operation.displacement.y": "80 um"}, "operation.displacement.y"),
        ({"operation.load.y": "0 N", "loads.cut": {"at": {}, "force": {"x": "400 kN"}}}, "loads.cut.force.x"),
    ],
)
def test_a_load_that_is_too_great_is_marked_at_its_field(values, key):
    tables = shipped("hybrid_journal", values | {"operation.speed": "0 rpm"}).tables
    reply = answerer(str(WORKFLOWS), "metric")({"task": "solve", "arguments": {"name": "a.toml", "tables": tables}})
    assert [fault["key"] for fault in reply["faults"]] == [key]


@pytest.mark.parametrize("kind", catalogue()["starters"]["bearings"])
def test_each_kind_of_bearing_starts_as_a_sound_one(kind):
    starters = catalogue()["starters"]
    is_gas = kind.startswith("gas")
    table = {"kind": kind} | starters["bearings"][kind] | starters["feeds"]["gas" if is_gas else "liquid"]
    fluid = {"name": "air"} if is_gas else {"name": "ISO VG 10", "viscosity": "9 cP"}
    design = padflex.make_case({"fluid": fluid, "bearings": {"main": table}})
    assert design.bearings["main"].kind == kind


def test_a_renamed_entry_keeps_its_place_in_the_saved_file(tmp_path):
    folder = Folder(tmp_path)
    opened = folder.example("belt_spindle")
    tables = opened["tables"]
    (first, load), *others = tables["loads"].items()
    tables["loads"] = {f"{first}2": load, **dict(others)}
    tables.get("operation", {}).pop("main_load", None)
    saved = folder.save(opened["name"], opened["text"], tables)
    assert list(tomllib.loads(saved)["loads"]) == list(tables["loads"])
    assert len(tables["loads"]) > 1


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    """Its folder, its address, and a function that asks it."""
    folder = tmp_path_factory.mktemp("outer") / "page"
    folder.mkdir()
    for place in (folder, folder.parent):
        shutil.copy(WORKFLOWS / "hybrid_journal.toml", place)
    with served(folder) as address:
        parts = urlsplit(address)

        def ask(path, content=None, query=f"{parts.query}&lane=test", **headers):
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
        ("/api/job/solve", {"name": "hybrid_journal.toml", "tables": own_part}),
        ("/api/job/solids", {"file": str(STEP)}),
        ("/results/..-studies/../../a-studies/1-sweep/report.html", None),
    ]:
        assert re.search("outside the page's folder|is no result of a study", ask(path, content)[1])
    assert not (folder.parent / "new.toml").exists()


def test_it_does_not_overwrite_a_file_that_has_changed(server):
    stale = {"name": "hybrid_journal.toml", "text": "# as opened", "tables": shipped("hybrid_journal").tables}
    assert "Save under another name" in server[2]("/api/save", stale)[1]


def test_an_address_of_an_earlier_start_says_what_to_do(server):
    assert "prints a new address" in server[2]("/", query="token=earlier")[1]


def test_it_takes_only_step_files_that_it_can_read_and_keeps_no_other(server):
    folder, _, ask = server

    def upload(files, **headers):
        start = '--edge\r\nContent-Disposition: form-data; name="files"; filename="{}"\r\n\r\n'
        body = b"".join(start.format(name).encode() + content + b"\r\n" for name, content in files.items())
        headers["Content-Type"] = "multipart/form-data; boundary=edge"
        status, reply = ask("/api/upload", body + b"--edge--\r\n", **headers)
        return json.loads(reply).get("file", status)

    good = STEP.read_bytes()
    split = {path.name: path.read_bytes() for path in (FAULTS / "cad/split_assembly").iterdir()}
    for refused in (
        {"a.geo": good},
        {"../a.step": good},
        {"a.step": b"Box(1);"},
        {"a.Step": b"// ISO-10303-21;\nBox(1) = {0, 0, 0, 1, 1, 1};"},
        {"PAD-001 Rev[A].step": good[: len(good) // 2]},
        {"top.step": split["top.step"]},
    ):
        assert upload(refused) == 400
    assert upload({"a.step": good}, **{"Content-Length": str(2**30)}) == 413
    assert [path.name for path in folder.iterdir()] == ["hybrid_journal.toml"]
    assert upload({"PAD-001 Rev[A].step": good}) == "PAD-001 Rev[A].step"
    assert upload({"PAD-001 Rev[A].step": good + b"\n"}) == "PAD-001 Rev[A]-2.step"
    assert upload(split) == "top.step"
