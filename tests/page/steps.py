"""What a planner does on the page."""

from playwright.sync_api import expect


def click(page, name, role="button"):
    page.get_by_role(role, name=name, exact=True).click()


def go(page, screen):
    click(page.get_by_role("navigation", name="Screens"), screen, "link")
    arrive(page, screen)


def arrive(page, screen):
    expect(page.locator("nav a[aria-current]")).to_have_text(screen)
    page.wait_for_function("window.did_handshake")


def choose(page, label, option):
    page.locator(".q-select", has=page.get_by_label(label, exact=True)).click()
    click(page, option, "option")
    expect(page.get_by_role("listbox")).to_have_count(0)


def drop(page, file):
    page.locator(".drop input[type=file]").set_input_files(file)


def download(page, name="Download the report"):
    with page.expect_download() as waiting:
        page.get_by_role("button", name=name).first.click()
    return waiting.value.path().read_bytes()


def sharp(page):
    """The verdict, once it is from the whole number of histories."""
    expect(page.locator(".status")).to_contain_text("This is from 1,000 histories. ±")
    return page.locator(".verdict").inner_text()


def save(page):
    click(page, "Save")
    expect(page.locator(".state")).to_have_text("Saved")
