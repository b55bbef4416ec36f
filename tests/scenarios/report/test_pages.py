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
# The number of pixels that the arm and the scene cover. The grid is transparent, so it is not counted.
COVERED = """() => {
    draw();
    const pixels = new Uint8Array(4 * gl.drawingBufferWidth * gl.drawingBufferHeight);
    gl.readPixels(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight, gl.RGBA, gl.UNSIGNED_BYTE, pixels);
    return pixels.filter((value, index) => index % 4 == 3 && value == 255).length;
}"""
SPANS = "[...document.querySelectorAll('.chart')].map(chart => chart.layout.xaxis.range)"


@pytest.fixture
def opened():
    """Opens a file. Anything that the page fetches, and any error on its console, fails the test."""
    faults = []
    with sync_playwright() as driver:
        browser = driver.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--enable-unsafe-swiftshader"]
        )
        page = browser.new_context(offline=True, viewport={"width": 1300, "height": 850}).new_page()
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
    expect(page.locator(".cursor").nth(1)).to_be_attached()
    left, right = (page.locator(name).bounding_box() for name in ("#replay", "#signals"))
    assert left["y"] == right["y"] and left["y"] + left["height"] < 850
    assert left["x"] + left["width"] < right["x"] and right["x"] + right["width"] > 1250

    chart = page.locator(".chart").first
    drag(page, chart.locator(".nsewdrag").first, (0.25, 0.5), (0.75, 0.5))
    page.wait_for_function(f"{SPANS}.every(span => span[0] > 0.2)")
    assert np.array(page.evaluate(SPANS)) - [0.25, 0.75] == pytest.approx(0, abs=0.01)

    page.locator("#slider").fill("0.48")
    expect(page.locator("#caption")).to_contain_text("force 10.0 N")
    time, area = 0.48, chart.locator(".nsewdrag").first.bounding_box()
    share = (page.locator(".cursor").first.bounding_box()["x"] - area["x"]) / area["width"]
    assert share == pytest.approx((time - 0.25) / 0.5, abs=0.02)
    tail, head = page.evaluate("runs[0].forces[12].ends")
    assert np.sign(np.subtract(head, tail)).tolist() == [1, 0, 0]

    before = page.evaluate("camera.view.yaw")
    drag(page, page.locator("#stage"), (0.5, 0.5), (0.6, 0.5))
    assert page.evaluate("camera.view.yaw") < before
    page.get_by_role("button", name="Action").click()
    assert page.evaluate("camera.view.yaw") == before

    page.mouse.move(area["x"] + 0.9 * area["width"], area["y"] + area["height"] / 2)
    expect(chart.locator(".hoverlayer")).to_contain_text("x true")
    expect(page.locator("#caption")).to_contain_text("force 0.0 N")
    look(page, "run")
    chart.locator(".legendtoggle").first.click()
    page.wait_for_function("document.querySelector('.chart').data[0].visible == 'legendonly'")
    assert "expected below 12" in page.locator(".plot script").first.text_content()

    page.set_viewport_size({"width": 390, "height": 800})
    page.wait_for_function("document.documentElement.scrollWidth == innerWidth")


def test_the_replay_moves_between_frames_at_the_chosen_speed(opened, tmp_path):
    trace = run(PUSHED, out=tmp_path).trace
    page = opened(tmp_path / "report.html")
    # The page's clock is replaced, so that the test does not depend on the computer's speed.
    page.evaluate("window.now = 0, performance.now = () => now, null")
    page.locator("#speed").select_option("0.25")
    page.locator("#play").click()
    page.evaluate("now = 1200")
    expect(page.locator("#caption")).to_contain_text("0.30 s")
    assert 0.3 not in page.evaluate("runs[0].times")
    tip, path = page.evaluate("poseAt(runs[0].tips, momentOf(runs[0]))")[:3], trace["tcp_pose"][:, :3]
    assert np.linalg.norm(tip - path[60]) < 0.3 * np.linalg.norm(path[56] - path[60])
    page.evaluate("now = 9000")
    expect(page.locator("#play")).to_have_text("Play")
    expect(page.locator("#caption")).to_contain_text("1.000 s")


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
        if "compare" in file:
            expect(page.locator(".chart").first).to_contain_text("True force")
            page.locator("[data-run-colour]").first.uncheck()
            assert page.evaluate(COVERED) > 2000  # the stored run's arm
            page.locator("[data-run-colour]").last.uncheck()
            assert page.evaluate(COVERED) < 200


def test_the_replay_draws_a_contact_that_the_wrist_does_not_measure(opened, tmp_path):
    points = [[yaw, -1.2, 1.6, -1.9, -1.57, 0] for yaw in (np.pi, np.pi + 0.4)]
    post = {"box": [0.05, 0.05, 0.7], "position": [0.33, 0.16, 0.35], "stiffness": 2000, "damping": 50}
    swing = {"type": "quintic", "points": points, "times": [0, 1]}
    scenario = {"robot": "ur5", "controller": "position", "reference": swing, "scene": {"post": post}}
    result = run(scenario, out=tmp_path)
    trace = result.trace
    assert not trace["wrench_true"].any()
    page = opened(tmp_path / "report.html")
    expect(page.locator(".verdict.warn")).to_contain_text("Success with warnings")
    page.locator("[data-time]", has_text="sink").click()
    sunk = next(each for each in result.diagnostics if each.code == "penetration")
    assert f"t = {sunk.t:.3g} s" in sunk.message
    assert page.evaluate("time") == pytest.approx(sunk.t, abs=0.005)

    page.locator("#slider").press("End")
    size = np.linalg.norm(on_arm := -trace["post.force"][-1])
    (contact,) = page.evaluate("runs[0].contacts[momentOf(runs[0]).nearest]")
    assert (contact["body"], contact["label"]) == ("post", f"{size:.3g} N")
    tail, head = np.array(contact["ends"])
    assert (head - tail) / np.linalg.norm(head - tail) == pytest.approx(on_arm / size, abs=0.01)
    # The arm has sunk into the post by its force over the stiffness.
    assert np.all(abs(tail - post["position"]) < np.divide(post["box"], 2) + size / 2000)
    look(page, "contact")

    with_post = page.evaluate(COVERED)
    page.get_by_text("Bodies", exact=True).click()
    page.get_by_label("post", exact=True).uncheck()
    assert 2000 < page.evaluate(COVERED) < with_post - 2000
