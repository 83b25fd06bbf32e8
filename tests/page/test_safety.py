"""Who may reach the page, what it may reach, and that no work is lost."""

import http.client
import io
import json
import subprocess
import sys

import openpyxl
import psutil
import pytest
from playwright.sync_api import expect

import corrofleet
from corrofleet.app.guard import MOST_UPLOAD
from steps import click, download, drop, go, save, sharp

pytestmark = [pytest.mark.slow, pytest.mark.page]
SOCKET = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
UPGRADE = {
    "Upgrade": "websocket",
    "Connection": "Upgrade",
    "Sec-WebSocket-Key": "A" * 22 + "==",
    "Sec-WebSocket-Version": "13",
}
MARKUP = "<img src=x onerror=window.hit=1>{{1+1}}`${window.hit=1}`</script>"


def status(server, path, headers, method="GET"):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)
    connection.request(method, path, headers=headers)
    found = connection.getresponse().status
    connection.close()
    return found


def test_every_kind_of_request_needs_the_secret_and_the_servers_own_name(serve):
    server = serve("rudders")
    own = {"Cookie": f"corrofleet-{server.port}={server.secret}"}
    strangers = [
        {},
        {"Cookie": f"corrofleet-{server.port}=wrong"},
        own | {"Host": f"other.example:{server.port}"},
        own | {"Origin": "http://other.example"},
        own | {"Origin": f"http://127.0.0.1:{server.port + 1}"},
        own | {"Origin": "null"},
    ]
    for path, method, headers, allowed in (
        ("/", "GET", {}, 200),
        ("/edit?file=rudders.yaml", "GET", {}, 200),
        ("/favicon.ico", "GET", {}, 200),
        ("/_nicegui/client/x/upload/1", "POST", {}, 404),
        (SOCKET.replace("=websocket", "=polling"), "GET", {}, 200),
        (SOCKET, "GET", UPGRADE, 101),  # downloads come this way too
    ):
        assert status(server, path, headers | own | {"Origin": server.root}, method) == allowed
        assert {status(server, path, headers | stranger, method) for stranger in strangers} == {403}
    assert [
        status(server, f"/?secret={secret}", {}) for secret in (server.secret, "", "é".encode().hex())
    ] == [200, 403, 403]


def test_it_listens_on_loopback_and_connects_to_nothing(serve, visit):
    page = visit(server := serve("rudders"))
    sharp(page)
    download(page)
    connections = psutil.Process(server.process.pid).net_connections("inet")
    assert {own.laddr for own in connections} == {("127.0.0.1", server.port)}
    assert server.secret not in page.url and server.secret not in page.evaluate("document.cookie")


def test_it_works_under_its_own_content_policy(serve, browser):
    page, refused = browser.new_page(), []
    page.on("console", lambda message: message.type == "error" and refused.append(message.text))
    assert "default-src 'self'" in page.goto(serve("rudders").address).headers["content-security-policy"]
    sharp(page)
    assert b"<html" in download(page) and not refused
    page.close()


@pytest.mark.parametrize("key", ["records", "register", "components", "weather", "link"])
def test_a_table_outside_the_folder_is_not_read(serve, visit, folder, key):
    (outside := folder.parent / "outside.csv").write_text("PRIVATE,HEADINGS\n1,2\n")
    (folder / "link.csv").symlink_to(outside)
    named = {
        "weather": {"environments": {"site": {"weather": {"file": str(outside), "chloride": 1, "so2": 1}}}},
        "link": {"records": "link.csv"},
    }.get(key, {key: {"file": "../outside.csv"}})
    part = corrofleet.single_part({"type": "exponential", "time_unit": "y", "rate": 1})
    (folder / "fleet.yaml").write_text(json.dumps(part.to_dict() | named))
    page = visit(serve("fleet.yaml"))
    expect(page.locator(".problem")).to_contain_text("outside the working folder")
    assert "PRIVATE" not in page.content()


def test_a_scenario_outside_the_folder_is_neither_opened_nor_written(serve, visit, folder):
    (outside := folder.parent / "outside.yaml").write_text("name: PRIVATE\n")
    (folder / "link.yaml").symlink_to(outside)
    (folder / "notes.txt").write_text("name: PRIVATE\n")
    page = visit(server := serve("rudders"))
    click(page, "More")
    page.get_by_text("Save under another name").click()
    page.get_by_label("File name").fill("../escaped")
    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog")).to_contain_text("cannot name a file")
    for name in ("../outside.yaml", str(outside), "link.yaml", "notes.txt"):
        other = visit(server, f"{server.root}/edit?file={name}")
        expect(other.get_by_text("This scenario cannot be opened")).to_be_visible()
    assert not (folder.parent / "escaped.yaml").exists()


def test_an_upload_has_a_stated_limit(serve, visit, folder, tmp_path):
    page = visit(server := serve("rudders"))
    go(page, "Data")
    expect(page.locator(".drop")).to_contain_text("up to 50 MB")
    with (large := tmp_path / "large.csv").open("wb") as file:
        file.truncate(MOST_UPLOAD + 1)
    drop(page, large)
    expect(page.get_by_text("over the limit of 50 MB")).to_be_visible()
    headers = {"Content-Length": str(2 * MOST_UPLOAD)}
    assert status(server, f"/_nicegui/client/x/upload/1?secret={server.secret}", headers, "POST") == 413
    assert not list(folder.glob("*.csv"))


def test_users_text_stays_text_on_every_screen(serve, visit, folder):
    (folder / "records.csv").write_text(f"asset,date,level,{MARKUP}\n=1+1,2026-01-01,0.5,{MARKUP}\n")
    model = {"type": "wiener", "time_unit": "y", "drift": 0.2, "sigma": 0.1, "limit": 1}
    data = {
        "name": MARKUP,
        "currency": MARKUP,
        "horizon": "5 y",
        "records": "records.csv",
        "register": "records.csv",
        "environments": {MARKUP: {"factor": 2}},
        "components": {MARKUP: {"model": model, "corrective": {"cost": 5}}},
        "assets": {MARKUP: {"components": {MARKUP: 1}, "environment": MARKUP}},
        "policies": {MARKUP: {"inspect_every": "1 y"}, ":x": {}},
    }
    (folder / "fleet.yaml").write_text(json.dumps(data))
    page = visit(serve("fleet.yaml"))

    def is_text():
        expect(page.locator(".screen")).to_contain_text("<img src=x onerror=window.hit=1>{{1+1}}")
        return page.evaluate("window.hit") is None and page.locator("img").count() == 0

    sharp(page)
    chart = page.locator(".chart").last.bounding_box()
    page.mouse.move(chart["x"] + chart["width"] / 2, chart["y"] + chart["height"] / 2, steps=5)
    assert is_text()
    go(page, "Work list")
    assert is_text()
    book = openpyxl.load_workbook(io.BytesIO(download(page, "Download as xlsx")))
    assert {cell.data_type for row in book.active for cell in row if cell.value == "=1+1"} == {"s"}
    go(page, "Edit")
    click(page, "Assets")
    assert is_text()
    go(page, "Data")
    click(page, "Records", "tab")
    assert is_text()


def test_a_reload_a_second_tab_a_bad_edit_and_a_restart_lose_nothing(serve, visit, folder):
    corrofleet.new("rudders", path := folder / "fleet.yaml")
    first = visit(server := serve("fleet.yaml"))
    go(first, "Edit")
    second = visit(server, first.url)
    first.get_by_label("Horizon").fill("7 y")
    expect(second.get_by_label("Horizon")).to_have_value("7 y")
    second.get_by_label("Currency").fill("EUR")
    expect(first.get_by_label("Currency")).to_have_value("EUR")
    first.reload()
    expect(first.get_by_label("Horizon")).to_have_value("7 y")
    first.wait_for_function("window.did_handshake")
    click(first, "YAML")
    first.locator(".cm-line").first.click()
    first.keyboard.press("Control+Home")
    first.keyboard.insert_text("]: [\n")
    expect(second.locator(".problem").first).to_contain_text("not valid YAML")
    click(second, "Undo the last edit")
    expect(second.get_by_label("Currency")).to_have_value("EUR")
    assert "7 y" not in path.read_text()
    first.close(), second.close(), server.stop()
    save(visit(serve("fleet.yaml")))
    assert (corrofleet.load(path).currency, corrofleet.load(path).to_dict()["horizon"]) == ("EUR", "7 y")


def test_saving_never_replaces_a_change_made_on_disk(serve, visit, folder):
    corrofleet.new("rudders", path := folder / "fleet.yaml")
    page = visit(serve("fleet.yaml"))
    go(page, "Edit")
    page.get_by_label("Horizon").fill("7 y")
    expect(page.locator(".state")).to_have_text("Not saved")
    path.write_text(theirs := path.read_text() + "# A colleague's remark\n")
    click(page, "Save")
    click(page, "Save under another name")
    page.get_by_label("File name").fill("fleet.yaml")
    page.keyboard.press("Enter")
    expect(page.get_by_text("already exists")).to_be_visible()
    page.get_by_label("File name").fill("mine")
    page.keyboard.press("Enter")
    expect(page.locator(".file")).to_have_text("mine.yaml")
    assert path.read_text() == theirs and "7 y" in (folder / "mine.yaml").read_text()


def test_without_the_extra_it_says_what_to_install(folder):
    code = "import sys; sys.modules['nicegui'] = None; from corrofleet.cli import script; script()"
    done = subprocess.run([sys.executable, "-c", code, "serve"], cwd=folder, capture_output=True, text=True)
    assert done.returncode == 2 and 'pip install ".[app]"' in done.stderr
