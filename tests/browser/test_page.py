"""The plan's page in headless Chromium. `make test-page` runs this."""

import shutil

import pytest
from playwright.sync_api import sync_playwright
from support import ROOT, Project

EXAMPLE = str(ROOT / "config/examples/synthetic_calls.csv")
OVERFLOWING = """() => [document.documentElement, ...document.querySelectorAll('body *')]
    .filter(each => each.scrollWidth > each.clientWidth + 1 && each.clientWidth > 0)
    .filter(each => !each.matches('.day th, .day td, .day .axis'))
    .map(each => each.outerHTML.slice(0, 200))"""


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("pages"))
    long_name = "x" * 120 + ".csv"
    days = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
    rows = "".join(f"{day},{hour}:00,12000,400\n" for day in days for hour in range(24))
    (project.folder / long_name).write_text("Day,Start,Volume,AHT (s)\n" + rows.replace("12000", "2500"))
    (project.folder / "roster.csv").write_text("Day,Start,End,Servers\nMon-Sun,08:00,18:00,9\n")
    history = {"data": EXAMPLE, "target": ["80/20", {"customer_wait": "15s"}], "roster": "roster.csv", "holidays": "US"}
    rules = str(ROOT / "config/examples/shifts.yaml")
    shifts = {"data": EXAMPLE, "target": "80/20", "shifts": rules}
    channels = str(ROOT / "config/examples/synthetic_channels.csv")
    project.run(
        {
            "plans": {
                "history": history,
                "shifts": shifts,
                "queues": {"data": channels, "queues": {"calls": "80/20", "email": "90/24h"}},
                "groups": {"data": channels, "queues": {"calls": "80/20", "chat": "80/60"}, "groups": "separate"},
                "forecast": {"data": long_name, "alpha": 0.1, "shrinkage": 0.8},
            }
        }
    )
    return project.folder / "results"


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium") or shutil.which("google-chrome"))


@pytest.mark.parametrize("name", ["history", "forecast", "shifts", "queues", "groups"])
@pytest.mark.parametrize(("width", "media"), [(390, "screen"), (1000, "screen"), (1280, "screen"), (718, "print")])
def test_it_has_no_overflow_error_or_request(results, browser, name, width, media):
    page, errors, requests = browser.new_page(viewport={"width": width, "height": 844}), [], []
    page.on("console", lambda message: errors.append(message.text))
    page.on("pageerror", lambda error: errors.append(error))
    page.on("request", lambda request: requests.append(request.url))
    page.emulate_media(media=media)
    page.goto(address := (results / name / "plan.html").as_uri())
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    assert page.evaluate(OVERFLOWING) == [] and errors == []
    assert [url for url in requests if not url.startswith("data:")] == [address]
    assert page.evaluate("[...document.images].every(each => each.naturalWidth > 0) && document.images.length > 1")
    assert page.locator(".answer").first.bounding_box()["y"] < 200
