"""The pages, driven in headless Chromium with the network off."""

import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect, sync_playwright

from armrig.scenarios import run, sweep

pytestmark = pytest.mark.skipif(not shutil.which("chromium"), reason="needs Chromium")
expect.set_options(timeout=60_000)

NAME = "</script><b>x"
PUSHED = {
    "name": NAME,
    "robot": "scara",
    "duration": 1,
    "start": [0.5, 1, 0.1],
    "controller": "impedance",
    "disturbances": [{"type": "wrench", "force": [10, 0, 0], "start": 0.2, "stop": 0.6}],
    "expect": {"peak_force": {"below": 12}},
}
SPANS = "[...document.querySelectorAll('.chart')].map(chart => chart.layout.xaxis.range)"


@pytest.fixture
def opened():
    """Opens a file. Anything that the page fetches, and any error on its console, fails the test."""
    faults = []
    with sync_playwright() as driver:
        browser = driver.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--enable-unsafe-swiftshader"]
        )
        page = browser.new_context(offline=True, viewport={"width": 1000, "height": 1100}).new_page()
        page.set_default_timeout(60_000)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on(
            "request",
            lambda request: request.url.startswith(("file:", "data:")) or faults.append(request.url),
        )

        def go(path):
            page.goto(Path(path).resolve().as_uri())
            return page

        yield go
        browser.close()
    assert faults == []


def drag(page, target, start, end):
    box = target.bounding_box()
    first, last = ((box["x"] + x * box["width"], box["y"] + y * box["height"]) for x, y in (start, end))
    page.mouse.move(*first)
    page.mouse.down()
    page.mouse.move(*last, steps=3)
    page.mouse.up()


def look(page, name):
    if folder := os.environ.get("ARMRIG_SCREENSHOTS"):
        page.screenshot(path=Path(folder, f"{name}.png"))


def test_a_run_zooms_scrubs_and_orbits(opened, tmp_path):
    run(PUSHED, out=tmp_path)
    page = opened(tmp_path / "report.html")
    expect(page.locator("h1")).to_have_text(NAME)
    page.evaluate("document.querySelector('#replay').scrollIntoView()")
    expect(page.locator(".cursor").nth(1)).to_be_attached()

    chart = page.locator(".chart").first
    drag(page, chart.locator(".nsewdrag").first, (0.25, 0.5), (0.75, 0.5))
    page.wait_for_function(f"{SPANS}.every(span => span[0] > 0.2)")
    assert np.array(page.evaluate(SPANS)) - [0.25, 0.75] == pytest.approx(0, abs=0.01)

    page.locator("#slider").fill("12")
    expect(page.locator("#caption")).to_contain_text("force 10.0 N")
    time, area = page.evaluate("replay.times[12]"), chart.locator(".nsewdrag").first.bounding_box()
    share = (page.locator(".cursor").first.bounding_box()["x"] - area["x"]) / area["width"]
    assert share == pytest.approx((time - 0.25) / 0.5, abs=0.02)
    page.wait_for_function("stage.data.at(-3).x.length == 2")
    tail, head = page.evaluate("stage.data.at(-3).x")
    assert head > tail

    before = page.evaluate("stage.layout.scene.camera.eye")
    drag(page, page.locator("#stage"), (0.5, 0.5), (0.6, 0.5))
    page.wait_for_function(f"stage.layout.scene.camera.eye.x != {before['x']}")

    page.mouse.move(area["x"] + 0.9 * area["width"], area["y"] + area["height"] / 2)
    expect(chart.locator(".hoverlayer")).to_contain_text("elbow")
    expect(page.locator("#caption")).to_contain_text("force 0.0 N")
    look(page, "run")
    chart.locator(".legendtoggle").first.click()
    page.wait_for_function("document.querySelector('.chart').data[0].visible == 'legendonly'")
    assert "expected below 12" in page.locator(".plot script").last.text_content()


def test_the_other_pages_draw_their_charts(opened, cli):
    Path("a.yaml").write_text(f"{PUSHED}")
    run(PUSHED, {"controller.stiffness": 900}, out="b", report=False)
    sweep(PUSHED, {"controller.stiffness": [400, 900], "robot.payload": "0..1"}, 6, out="swept", workers=1)
    cli("compare", "a.yaml", "b", "--out", "both")
    cli("regress", "a.yaml", "--update")
    cli("regress", "a.yaml", "--set", "controller.stiffness=520", "--out", "checked")
    for file, words in (
        ("both/compare.html", f"1: {NAME}"),
        ("checked/index.html", NAME),
        ("swept/report.html", NAME),
    ):
        page = opened(file)
        page.locator(".plot").first.scroll_into_view_if_needed()
        expect(page.locator(".chart .trace").first).to_be_attached()
        expect(page.locator(".chart").first).to_contain_text(words[:14])
        look(page, Path(file).parent.name)


def test_the_replay_draws_a_contact_that_the_wrist_does_not_measure(opened, tmp_path):
    points = [[yaw, -1.2, 1.6, -1.9, -1.57, 0] for yaw in (np.pi, np.pi + 0.4)]
    post = {"box": [0.05, 0.05, 0.7], "position": [0.33, 0.16, 0.35], "stiffness": 2000, "damping": 50}
    swing = {"type": "quintic", "points": points, "times": [0, 1]}
    scenario = {"robot": "ur5", "controller": "position", "reference": swing, "scene": {"post": post}}
    trace = run(scenario, out=tmp_path).trace
    assert not trace["wrench_true"].any()
    page = opened(tmp_path / "report.html")
    page.evaluate("document.querySelector('#replay').scrollIntoView()")
    page.locator("#slider").press("End")
    size = np.linalg.norm(on_arm := -trace["post.force"][-1])
    page.wait_for_function(f"stage.data.at(-2).text.includes('post {size:.3g} N')")
    tail, head = np.transpose([page.evaluate(f"stage.data.at(-2).{axis}.slice(1, 3)") for axis in "xyz"])
    assert (head - tail) / np.linalg.norm(head - tail) == pytest.approx(on_arm / size, abs=0.01)
    # The arm has sunk into the post by its force over the stiffness.
    assert np.all(abs(tail - post["position"]) < np.divide(post["box"], 2) + size / 2000)
    look(page, "contact")
