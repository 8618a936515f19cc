"""A real browser."""

import csv
import os
import shutil

import pytest
from selenium import webdriver
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import WebDriverWait

from nx_tightcomm import drawing


@pytest.fixture(scope="session")
def browser():
    program, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not (program and driver):
        pytest.skip("needs a browser: Debian's packages chromium and chromium-driver")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    flags = ["--headless=new", "--disable-background-networking", "--window-size=1200,900"]
    # No name resolves, so neither the page nor the browser can reach anything.
    flags.append("--host-resolver-rules=MAP * ~NOTFOUND")
    for flag in flags + ["--no-sandbox"] * (os.geteuid() == 0):  # root gets no sandbox
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        yield browser


@pytest.fixture
def show(browser, tmp_path):
    """Opens a report. Afterwards the console must be empty, and nothing was fetched."""

    def show(G, result, **options):
        drawing.write_report(G, result, tmp_path / "report.html", **options)
        browser.get("about:blank")
        browser.get_log("performance")
        browser.get((tmp_path / "report.html").as_uri())
        return lambda selector: browser.find_element(By.CSS_SELECTOR, selector)

    yield show
    assert browser.get_log("browser") == []
    events = [entry["message"] for entry in browser.get_log("performance")]
    requests = [event for event in events if '"Network.requestWillBeSent"' in event]
    assert len([request for request in requests if '"url":"data:' not in request]) == 1


@pytest.fixture
def saved(browser, tmp_path):
    """Presses a button, and gives the path of the file that it saves."""

    def saved(button, name):
        saving = {"behavior": "allow", "downloadPath": str(tmp_path)}
        browser.execute_cdp_cmd("Browser.setDownloadBehavior", saving)
        browser.find_element(By.ID, button).click()
        WebDriverWait(browser, 30).until(lambda _: (tmp_path / name).exists())
        return tmp_path / name

    return saved


@pytest.fixture
def saved_rows(saved):
    """The same for a table, whose rows it gives."""

    def saved_rows(button, name):
        with saved(button, name).open(encoding="utf-8-sig") as file:
            return list(csv.DictReader(file))

    return saved_rows


@pytest.fixture
def look_up(browser):
    """Types into the search box, and takes the first match."""

    def look_up(text):
        box = browser.find_element(By.ID, "search")
        box.clear()
        box.send_keys(text, Keys.ENTER)

    return look_up
