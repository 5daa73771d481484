"""When a source is asked again, and which files replace the saved ones."""

import time
from datetime import date, timedelta
from email.utils import formatdate

import pytest

from dashboard.sources.download.losses import holds_less
from dashboard.sources.public import SOURCES
from tests.dashboard.sources.samples import belgian_hospitals, say
from tests.dashboard.sources.server import file, status

DAY = 24 * 3600


def german(days, place="Deutschland", icu=lambda n: 50, admissions=lambda n: 5, first=0):
    header = "datum,bundesland_name,behandlungsgruppe,faelle_covid_aktuell,"
    return f"{header}faelle_covid_erstaufnahmen\n" + "".join(
        f"{date(2022, 1, 1) + timedelta(n)},{place},Erwachsene,{icu(n)},{admissions(n)}\n"
        for n in range(first, days)
    )


@pytest.fixture
def publish(new_catalog, server, skip_time):
    """Serves a national file a day later, and gives the status after its download."""
    server.routes["germany_states"] = file(german(1, "Bayern"))

    def publish(content):
        server.routes["germany_country"] = file(content)
        skip_time(DAY)
        catalog = new_catalog()
        catalog.fetch("germany")
        return say(catalog.status("germany").note)

    return publish


@pytest.mark.parametrize(("series", "was"), [("admissions", 0), ("admissions", 3), ("icu", 0)])
def test_placeholders_may_become_unknown(publish, new_catalog, series, was):
    publish(german(100, **{series: lambda n: was if n < 40 else 5}))
    assert "Checked" in publish(german(101, **{series: lambda n: "NA" if n < 40 else 5}))
    assert new_catalog().get("germany").days == 101


def test_germanys_release_of_26_january_2023_is_taken(publish, real_data):
    """Both releases are rebuilt from today's file."""
    header, *rows = next(real_data.glob("germany/*Deutschland*")).read_text("utf-8").splitlines()
    column = header.split(",").index("faelle_covid_erstaufnahmen")
    before = [row.split(",") for row in rows if row < "2023-01-26"]
    for cells in before:
        cells[column] = cells[column].replace("NA", "0")
    publish("\n".join([header, *map(",".join, before)]))
    assert "Checked" in publish("\n".join([header, *(row for row in rows if row < "2023-01-27")]))


@pytest.mark.parametrize(
    "worse",
    [german(99), german(101, icu=lambda n: "NA" if 20 < n < 30 else 50)],
    ids=["ends earlier", "holes"],
)
def test_a_real_loss_is_refused_and_the_remedy_works(publish, new_catalog, tmp_path, worse):
    publish(german(100))
    message = publish(worse)
    assert "delete sources/germany/germany_country.zip" in message
    assert "BEDCAST_URL" not in message
    (tmp_path / "cache/sources/germany/germany_country.zip").unlink()
    catalog = new_catalog()
    catalog.fetch("germany")
    assert "Checked" in say(catalog.status("germany").note)


def test_each_disease_has_a_main_series(real_data):
    release = SOURCES["usa"].read(next(real_data.glob("usa/*.csv")).read_bytes())
    without = {name: frame for name, frame in release.series.items() if "rsv" not in name}
    assert not holds_less(release, release, True)
    assert holds_less(type(release)("usa", without, ()), release, True)


@pytest.mark.parametrize("code", [429, 503])
@pytest.mark.parametrize("as_date", [False, True])
def test_nobody_asks_before_the_server_allows(new_catalog, server, skip_time, code, as_date):
    wait = formatdate(time.time() + 3600, usegmt=True) if as_date else 3600
    server.routes["belgium_hosp"] = status(code, Retry_After=wait)
    for seconds in (0, 3000):
        skip_time(seconds)
        catalog = new_catalog()
        with pytest.raises(ValueError, match=r"download\.wait"):
            catalog.fetch("belgium")
        catalog.refresh("belgium")
        assert not catalog.status("belgium").can_refresh
        assert "UTC" in say(catalog.status("belgium").note)
    assert server.requests == ["belgium_hosp"]
    server.routes["belgium_hosp"] = file(belgian_hospitals())
    skip_time(601)
    assert new_catalog().fetch("belgium").days == 6


def test_a_new_address_need_not_wait(new_catalog, server):
    server.routes["elsewhere"] = server.routes["belgium_hosp"]
    server.routes["belgium_hosp"] = status(429, Retry_After=3600)
    with pytest.raises(ValueError, match=r"download\.wait"):
        new_catalog().fetch("belgium")
    urls = server.urls | {"belgium_hosp": server.url("elsewhere")}
    assert new_catalog(urls=urls).fetch("belgium").days == 6


def test_a_version_is_only_shown_to_the_address_that_gave_it(new_catalog, server):
    def elsewhere(handler):  # its file is older by the clock, and longer
        unchanged = handler.headers["If-None-Match"] or handler.headers["If-Modified-Since"]
        (status(304) if unchanged else file(belgian_hospitals(days=9)))(handler)

    new_catalog().fetch("belgium")
    server.routes["elsewhere"] = elsewhere
    urls = server.urls | {"belgium_hosp": server.url("elsewhere")}
    assert new_catalog(urls=urls).fetch("belgium").days == 9
    assert server.codes[-3:] == [304] * 3
