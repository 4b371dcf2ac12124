"""Nothing is lost, and no one else gets in."""

import json
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest
import samples
from serving import districts_of

from evenward.app.routes import MOST_UPLOADED


def test_edits_and_their_history_survive_a_killed_server(town_app, start_app):
    today = districts_of(town_app.state())
    painted = districts_of(town_app.act("paint", units=[0, 1, 2], district="Elm", pin=True))
    town_app.act("copy", name="Second thoughts")
    town_app.close(signal.SIGKILL)
    again = start_app()
    assert districts_of(again.state()) == districts_of(again.state(2)) == painted != today
    assert districts_of(again.act("undo")) == today and districts_of(again.act("redo")) == painted
    saved = [again.folder / "project.json", *again.folder.glob("scenarios/*")]
    assert [json.loads(path.read_text())["format"] for path in saved] == [1, 1, 1]


def test_a_damaged_scenario_is_named_and_left_alone(town_app, start_app):
    town_app.act("copy", name="Other")
    town_app.close()
    (damaged := town_app.folder / "scenarios/2.json").write_text('{"format": 1, "na')
    again = start_app()
    assert "scenarios/2.json is damaged" in again.state()["damaged"][0]
    assert again.act("copy", name="New")["number"] == 3 and damaged.read_text() == '{"format": 1, "na'


def test_a_replaced_or_removed_file_is_set_aside(app):
    for content in (b"id,a\n1,1\n", b"id,a\n1,2\n"):
        assert app.upload("units.csv", content)[0] == 200
    app.act("remove-file", name="units.csv")
    assert {path.read_bytes() for path in app.folder.glob("removed/*")} == {b"id,a\n1,1\n", b"id,a\n1,2\n"}


def test_a_second_server_is_refused_the_folder(app):
    words = [sys.executable, "-m", "evenward", "app", app.folder, "--no-browser"]
    second = subprocess.run(words, capture_output=True, text=True, timeout=60)
    assert second.returncode == 2 and "Another evenward app" in second.stderr


def test_only_the_printed_address_gets_in(app):
    status = f"{app.root}api/status"
    assert app.request(status)[0] == 200
    assert app.request(status, headers={"Origin": f"http://127.0.0.1:{app.port}"})[0] == 200
    for path in ("/", "/api/status", f"{app.root[:-2]}/api/status"):
        assert app.request(path)[0] == 403
    for headers in (
        {"Host": f"example.test:{app.port}"},
        {"Origin": "http://example.test"},
        {"Origin": "null"},
    ):
        assert app.request(status, headers=headers)[0] == 403


def test_no_request_reads_or_writes_outside_the_folder(town_app, tmp_path):
    (outside := tmp_path / "outside.csv").write_bytes(
        (town_app.folder / "inputs/example-zones.csv").read_bytes()
    )
    for name in ("../../made.csv", "..\\made.csv", str(tmp_path / "made.csv"), "..", ""):
        assert town_app.upload(name, b"id\n1\n")[0] == 400
    assert not list(tmp_path.rglob("*made.csv"))
    for name in (str(outside), "../../outside.csv"):
        assert town_app.attempt("role", name=name, role="start")[0] == 400
        state = town_app.act("set", options={"start": name})
        assert state["plan"] is None and "not among the files" in str(state["scenario"]["error"])
    (town_app.folder / "inputs/link.csv").symlink_to(outside)
    assert town_app.attempt("role", name="link.csv", role="start")[0] == 400
    assert town_app.attempt("set", options={"scheduler": "anything"})[0] == 400
    assert town_app.request(f"{town_app.root}app/assets/..%2Fserver.py")[0] == 404


def test_an_upload_over_the_limit_is_refused_before_it_is_sent(app):
    path = f"{app.root}api/upload?name=big.csv&revision={app.revision()}"
    code, content = app.request(path, b"", {"Content-Length": str(MOST_UPLOADED + 1)})
    assert code == 413 and b"1,024 MB" in content and not list(app.folder.rglob("big.csv"))


@pytest.mark.parametrize(
    ("action", "arguments"),
    [
        ("fly", {}),
        ("paint", {"units": [400], "district": "Elm", "pin": True}),
        ("paint", {"units": [0]}),
        ("resize", {"district": "Elm", "size": "1,5"}),
        ("set", {"options": {"max_load": 7}}),
    ],
)
def test_a_bad_change_is_refused_and_changes_nothing(town_app, action, arguments):
    before = (town_app.folder / "scenarios/1.json").read_bytes()
    assert town_app.attempt(action, **arguments)[0] == 400
    assert (town_app.folder / "scenarios/1.json").read_bytes() == before


def test_a_shapefile_is_read_as_its_parts_come_and_they_go_with_it(app, tmp_path):
    samples.the_map().to_file(tmp_path / "map.shp")
    for ending in ("dbf", "shp", "shx", "prj"):
        app.upload(f"map.{ending}", (tmp_path / f"map.{ending}").read_bytes())
        found = app.state()["data"]["found"]
    assert found["hasShapes"]
    for name, _ in app.state()["data"]["files"]:
        app.act("remove-file", name=name)
    assert not list(app.folder.glob("inputs/*")) and len(list(app.folder.glob("removed/*"))) == 4


def test_a_folder_of_format_1_opens_whole(start_app, tmp_path):
    shutil.copytree(Path(__file__).with_name("folder_1"), tmp_path / "work")
    app = start_app()
    state = app.state()
    assert districts_of(state) == list("AABCCC") and not state["damaged"]
    assert (state["scenario"]["pins"], state["scenario"]["locks"]) == ([3], ["A"])
    assert dict(state["scenario"]["sites"]) == {"A": "20", "B": "25", "C": "30"}
    assert state["scenario"]["isAsSearched"] and app.download("proof") and app.download("job")
    assert app.act("redo")["scenario"]["options"]["max_load"] == "120%"
    earlier = ["".join(districts_of(app.act("undo"))) for _ in range(4)]
    assert earlier == ["AABCCC", "AABCCC", "AABBCC", "AAABCC"]


def test_a_scenario_that_was_edited_by_hand_still_opens(town_app, start_app):
    town_app.close()
    saved = json.loads((path := town_app.folder / "scenarios/1.json").read_text())
    del saved["set_aside"]
    path.write_text(
        json.dumps(saved | {"undo": [{"moves": {"u0": 5}}], "options": saved["options"] | {"buses": "9"}})
    )
    again = start_app()
    scenario = again.state()["scenario"]
    [choice] = scenario["error"]["choices"]
    assert not scenario["canUndo"] and again.act("set", options=choice["options"])["plan"]
    again.close()
    path.write_text(path.read_text().replace('"pins"', '"pinns"'))
    assert "scenarios/1.json is damaged" in start_app().state()["damaged"][0]
