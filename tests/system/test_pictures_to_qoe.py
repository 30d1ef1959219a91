"""From a continuous study, through training on the worker, to the QoE of a new file."""

from io import BytesIO

import pandas as pd
import pytest

from tests.support.browser import assert_usable
from tests.support.footage import make_video
from tests.support.model_designs import design, question
from tests.support.processes import wait_until

pytestmark = pytest.mark.usefixtures("deep")
MINUTES = 300_000


def sliders(folder):
    def plays(*rungs):
        segments = [
            {"name": f"s{n}", "duration": 2} | ({"representation": r} if r else {"stall": True})
            for n, r in enumerate(rungs)
        ]
        return {"segments": segments, "questions": ["now"]}

    conditions = {
        "high": plays("high", "high"),
        "low": plays("low", "low"),
        "stall": plays("high", None, "high"),
    }
    now = question(scale="continuous", when="continuous")
    return design("pictures", folder, {"now": now}, conditions, clip_grid=2)


def predicted_by_api(lab, page, form):
    page.goto(form)
    video = page.get_by_role("option", name="new.mp4").get_attribute("value")
    token = {"X-CSRFToken": page.locator("[name=csrfmiddlewaretoken]").first.input_value()}
    route = form.replace(lab.url, f"{lab.url}/api/v1").rstrip("/")
    started = page.request.post(route, data={"video": video, "stalls": "3:3"}, headers=token)
    assert started.status == 202, started.text()
    own = f"{lab.url}/api/v1/video-predictions/{started.json()['id']}"
    wait_until(lambda: page.request.get(own).json()["files"], 300)
    file = page.request.get(own).json()["files"]["predictions.csv"]
    return pd.read_csv(BytesIO(page.request.get(lab.url + file).body()))


def test_a_study_trains_a_model_that_predicts_a_new_file(lab, page, sources_folder, tmp_path):
    lab.build(sliders(sources_folder))
    lab.run("simulate", "pictures", "--participants", 8)
    lab.log_in(page)
    page.goto(f"{lab.url}/studies/pictures/fits/")
    page.get_by_text("Settings", exact=True).click()
    page.check("[name=models][value=pam-dvqi]")
    page.get_by_label("Epochs").fill("2")
    page.get_by_label("LSTM size").fill("1x6")
    page.get_by_label("Backbone").fill(str(tmp_path))
    page.get_by_role("button", name="Fit", exact=True).click()
    assert "backbone cannot be" in page.get_by_role("alert").inner_text()
    page.get_by_label("Backbone").fill("timm/resnet18.a1_in1k")
    page.get_by_role("button", name="Fit", exact=True).click()
    page.get_by_text("Saved models").click(timeout=MINUTES)
    assert page.get_by_text("pam-dvqi predicts 6 held-out videos").count()
    assert list((lab.home / "checkpoints").iterdir()) == []
    page.get_by_role("link", name="Apply pam-dvqi").click()
    form = page.url

    page.goto(f"{lab.url}/sources/")
    page.set_input_files("[type=file]", make_video(tmp_path / "new.mp4", "testsrc", seconds=6))
    page.get_by_role("link", name="new.mp4").wait_for()
    while not page.goto(form) or not page.get_by_role("option", name="new.mp4").count():
        page.wait_for_timeout(200)
    page.get_by_label("Video").select_option(label="new.mp4")
    page.get_by_label("Stalls").fill("3:3")
    assert_usable(page)
    page.get_by_role("button", name="Predict").click()
    with page.expect_download(timeout=MINUTES) as download:
        page.get_by_role("link", name="predictions.csv").click(timeout=MINUTES)
    page.wait_for_selector("live-chart svg")
    assert_usable(page)
    seconds = pd.read_csv(download.value.path())
    assert seconds["stalled"].tolist() == [0, 0, 0, 1, 1, 1, 0, 0, 0] and seconds["simulated"].all()
    assert seconds["predicted"].between(0, 100).all()
    assert seconds["predicted"][4] < seconds["predicted"][2] - 5

    assert predicted_by_api(lab, page, form).equals(seconds)

    page.goto(form)
    page.get_by_label("Or a whole study").select_option("pictures")
    page.get_by_role("button", name="Predict").click()
    page.get_by_text("now has the metric picture_quality_simulated").wait_for(timeout=MINUTES)
    metric = ("--quality", "picture_quality_simulated", "--out", tmp_path / "linear.json")
    said = lab.run("fit", "linear", "--study", "pictures", *metric).stdout
    assert "It takes picture_quality_simulated" in said
