"""Sources, menus, links and the model's own charts."""

import threading

import pytest

from dashboard.analysis.examples import EXAMPLES
from dashboard.locales import Translator
from tests.commands import forecast_values
from tests.dashboard.sources import server as loopback
from tests.servers import ROOT, Server, upload


def test_belgium_opens_with_bands_above_the_fold(real):
    traces = real.open("source=belgium&start=2020-09-10&end=2020-10-14").traces()
    assert "Belgium" in real.text(".eyebrow")
    assert "Sciensano" in real.text("#provenance")
    assert {"Counted", "Hidden from the model", "Fit", "50% band", "95% band"} <= set(traces)
    stage = real.page.locator(".stage").bounding_box()
    assert stage["y"] + stage["height"] < 900
    assert all(url.startswith(real.url) for url in real.requested)


def test_with_no_network_and_no_files_a_source_gives_way_to_the_simulation(demo):
    demo.open("source=belgium")
    assert "Showing simulated data instead" in demo.text("#notices")
    assert "offline" in demo.text("#notices")
    for chart in demo.page.locator(".js-plotly-plot").all():
        assert "Simulated data" in chart.text_content()


def test_a_french_department_with_the_sh_model(real, real_data):
    real.open().choose("source", "france").choose("place", "Paris")
    real.click("#view-workbench").choose("model", "sh")
    real.enter("start", "2020-04-13").enter("end", "2020-05-11")
    flags = "--place", "75", "--model", "sh", "--train", "2020-04-13:2020-05-11"
    assert real.traces()["Forecast"]["y"] == forecast_values(
        "france", "--data-dir", real_data, *flags
    )
    assert max(real.traces()["Counted"]["y"]) == 3281
    assert len(real.traces("spectrum")["Residuals"]["x"]) == 14


def test_clicking_the_contour_draws_that_pair(real):
    before = real.open("view=workbench").choose("example", "sh_belgium").traces()
    x, y = real.centre_of("#sh-contour .nsewdrag")
    after = real.click_point("sh-contour", x + 22, y + 12).traces()
    (added,) = set(after) - set(before)
    assert after["Forecast"] == before["Forecast"]
    assert after[added]["x"][-1] == "2020-07-10"
    assert after[added]["y"][0] == after["Fit"]["y"][0]
    assert after[added]["y"][-1] != after["Forecast"]["y"][-1]


def test_a_pasted_link_gives_the_same_view_and_back_restores_the_menus(visit, demo_server, demo):
    demo.open("source=demo&model=drift").choose("place", "Eastwold").choose("series", "icu")
    other = visit(demo_server.url).open(demo.page.url.partition("?")[2])
    assert other.traces() == demo.traces()
    demo.page.go_back()
    assert demo.settle().page.input_value("#series") == "beds"
    assert demo.page.input_value("#place") == "Eastwold"


def test_a_damaged_link_keeps_what_it_can(demo):
    demo.open("source=demo&model=sh&place=<b>Atlantis</b>&end=2023-11-1&horizon=9&set.nope=1")
    notices = demo.text("#notices")
    assert all(part in notices for part in ("<b>Atlantis</b>", "2023-11-1", "nope"))
    assert demo.traces()["Forecast"]["y"] == forecast_values(
        "demo", "--model", "sh", "--horizon", 9
    )
    assert demo.choose("series", "icu").text("#notices") == ""


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_gives_a_forecast_and_its_story(real, name):
    real.open("source=demo&model=flat&view=workbench").choose("example", name)
    assert real.page.input_value("#example") == name
    assert real.text("#notices") == Translator()(f"example.{name}.story")
    assert len(real.traces()["Forecast"]["y"]) == EXAMPLES[name].horizon


def test_the_page_is_usable_during_a_download_and_then_shows_it(visit, real_data, tmp_path):
    source = loopback.Server()
    threading.Thread(target=source.serve_forever, daemon=True).start()
    send = loopback.file((real_data / "belgium" / "COVID19BE_HOSP.csv").read_bytes())
    source.routes["belgium_hosp"] = lambda handler: source.released.wait(60) and send(handler)
    for name, path in (
        ("belgium_mort", "belgium/COVID19BE_MORT.csv"),
        ("belgium_tests", "belgium/COVID19BE_tests.csv"),
        ("belgium_cases", "older/COVID19BE_CASES_AGESEX_2020-11-03.csv"),
    ):
        source.routes[name] = loopback.file((real_data / path).read_bytes())
    urls = {f"url_{name}": url for name, url in source.urls.items()}
    try:
        with Server(tmp_path, offline=0, **urls) as server:
            driver = visit(server.url).open("source=belgium")
            assert "Downloading" in driver.text("#notices")
            assert "simulated" in driver.text(".eyebrow")
            source.released.set()
            assert "Belgium" in driver.finish().text(".eyebrow")
            assert "Checked for new data" in driver.text("#provenance")
    finally:
        source.released.set()
        source.shutdown()


def test_the_language_comes_from_the_browser_and_can_be_switched(visit, demo_server):
    driver = visit(demo_server.url, locale="fr-BE").open("source=demo&end=2024-02-20")
    assert "20 févr. 2024" in driver.text("#figure-now")
    assert "févr." in driver.page.text_content("#chart .xaxislayer-above")
    driver.choose("language", "nl")
    assert driver.link["lang"] == ["nl"]
    assert driver.page.get_attribute("html", "lang") == "nl"
    assert "mrt" in driver.page.text_content("#chart .xaxislayer-above")
    assert "1.730" in driver.text("#headline")


def test_a_doubtful_count_is_the_headline_until_it_is_left_out(demo, tmp_path):
    lines = (ROOT / "tests" / "inputs" / "clean.csv").read_text().replace("01-23,93,", "01-23,930,")
    (path := tmp_path / "typo.csv").write_text(lines)
    assert "looks wrong" in demo.open(f"upload={upload(demo.url, path)}").finish().text("#tonight")
    assert "looks wrong" in demo.click("#view-forecast").text("#headline")
    assert demo.traces()["Looks wrong"] == {"x": ["2026-01-23"], "y": [930]}
    traces = demo.click("#leave-out-2026-01-23-2026-01-23").traces()
    assert traces["Forecast"]["y"] == forecast_values(path, "--skip", "2026-01-23")
    assert traces["Left out"]["y"] == [930]
    assert demo.text("#headline").startswith("Expect")
    assert "looks wrong" in demo.click("#put-back-0").text("#headline")
