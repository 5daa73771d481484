"""The recipe on its way between the server and a browser, and what a user can point at."""

import json

import pytest

from dashboard.history.uploads import Uploads
from dashboard.topics import About
from models.core.notes import Refusal
from tests.dashboard.reading.own.tables import BEDS, DAYS, HEADER, ICU, INPUTS, ROWS, as_csv
from tests.dashboard.server.test_upload_routes import CLEAN, Site
from tests.stores import uploads

MONTH = (INPUTS / "more-traps" / "month-to-date.csv").read_bytes()
WEEK = (INPUTS / "more-traps" / "month-to-date-next-week.csv").read_bytes()


class Browser(Site):
    def send(self, route, content, choices=None, **about):
        body = json.dumps(choices).encode() + b"\n" + content
        return self.post(route, body, choices="first-line", **about).json

    def accept(self, content, preview, **about):
        about |= {"seen": preview.get("seen"), "mode": preview.get("mode")}
        return self.send("save", content, preview["choices"], **about)["edit"]["upload"]


@pytest.fixture
def site():
    return Browser()


def answer(preview, words):
    return next(a["choices"] for a in preview["question"]["answers"] if words in a["label"])


def series(upload, name):
    return uploads().get(upload).panel.series[name][0].tolist()


def with_columns(choices, **columns):
    return choices | {"columns": choices["columns"] | columns}


@pytest.mark.parametrize("change", ["none", "role", "total", "renamed"])
def test_next_weeks_month_to_date_column_is_still_a_days_admissions(site, change):
    upload = site.accept(MONTH, site.send("preview", MONTH))
    week = WEEK.replace(b"admissions", b"new") if change == "renamed" else WEEK
    preview = site.send("preview", week, upload=upload)
    choices = preview["choices"]
    if change == "role":
        choices = with_columns(choices, beds="", icu="beds")
    elif change == "total":
        choices |= {"options": choices["options"] | {"total": "sum"}}
    elif change == "renamed":
        assert preview["table"]["rows"][0] == ["2026-12-11", "112", "203"]
        choices = with_columns(choices, admissions="new")
    site.accept(week, site.send("preview", week, choices, upload=upload), upload=upload)
    assert series(upload, "admissions")[-6:-4] == [22, 23]
    assert sum(series(upload, "admissions")[-6:]) / 6 == pytest.approx(20, abs=4)


def test_another_column_does_not_inherit_how_the_last_was_written(site):
    upload = site.save(MONTH)
    header, *rows = (line.split(",") for line in WEEK.decode().split())
    week = as_csv([*header, "x"], *([*row, n] for row, n in zip(rows, ICU, strict=False)))
    choices = with_columns(site.send("preview", week, upload=upload)["choices"], admissions="x")
    site.accept(week, site.send("preview", week, choices, upload=upload), upload=upload)
    assert series(upload, "admissions")[-7:] == ICU[:7]


def test_afresh_does_not_fall_back_to_the_saved_recipe(site):
    upload, other = site.save(CLEAN), as_csv(["Jour", "Lits occupés"], *(r[:2] for r in ROWS))
    choices = answer(site.send("preview", other, upload=upload), "afresh")
    assert site.send("preview", other, choices, upload=upload)["problem"] is None


def test_a_file_that_does_not_fit_shows_its_rows_and_offers_its_columns(site):
    upload, other = site.save(CLEAN), CLEAN.replace(b"beds", b"x", 1)
    asked = site.send("preview", other, upload=upload)
    assert asked["table"]["rows"][0][:2] == [str(DAYS[0]), str(BEDS[0])]
    preview = site.send("preview", other, answer(asked, "“x”"), upload=upload)
    assert (preview["problem"], preview["choices"]["complete"]) == (None, True)


def test_a_further_place_is_asked_about_once(site):
    def wide(*names):
        rows = zip(DAYS, BEDS, strict=True)
        return as_csv(
            ["date", *names], *([d, *(n + 9 * i for i in range(len(names)))] for d, n in rows)
        )

    options = {"layout": "wide", "counts": "beds", "total": "sum"}
    upload, more = (
        site.save(wide("Elm", "Oak"), choices={"options": options}),
        wide("Elm", "Oak", "Ash"),
    )
    choices = answer(site.send("preview", more, upload=upload), "further place")
    site.accept(more, site.send("preview", more, choices, upload=upload), upload=upload)
    assert series(upload, "beds")[0] == 3 * BEDS[0] + 27


def test_a_column_of_a_wide_table_can_be_given_another_role(site):
    header = ["date", "Elm occupied", "Elm admissions", "Oak occupied", "Oak admissions"]
    content = as_csv(header, *([row[0], row[1], row[3], row[1] + 9, row[3] + 1] for row in ROWS))
    choices = {"options": {"layout": "wide"}}
    column = site.send("preview", content, choices)["table"]["columns"][2]
    assert ["discharges", "Discharges"] in column["roles"]
    choices["across"] = {column["header"]: [column["place"], "discharges"]}
    upload = site.accept(content, site.send("preview", content, choices))
    panel = uploads().get(upload).panel
    elm = [place.name for place in panel.places].index("Elm")
    assert panel.series["discharges"][elm].tolist() == [row[3] for row in ROWS]


def test_the_header_is_chosen_among_the_first_rows(site):
    content = as_csv(["Report"], HEADER, *ROWS)
    rows = site.send("preview", content)["top"]["rows"]
    assert [(row["number"], row["cells"][0]) for row in rows if row["chosen"]] == [(2, HEADER[0])]
    assert rows[0]["cells"][0] == "Report"


def test_a_file_with_no_table_still_has_rows_to_point_at(site):
    preview = site.send("preview", as_csv(["a", "b"], *([f"day {n}", n] for n in range(9))))
    assert (preview["opened"], len(preview["top"]["rows"])) == ("top", 10)


def test_a_filter_offers_values_from_the_whole_column(site):
    content = as_csv(["ward", *HEADER], *([ward, *row] for ward in "NS" for row in ROWS))
    preview = site.send("preview", content, {"where": {"ward": "N"}})
    assert preview["table"]["columns"][0]["values"] == ["N", "S"]


@pytest.mark.parametrize("choices", [None, {"where": {"Name": "Own"}}, {"header": "0"}])
@pytest.mark.parametrize("header", [["Name", "Admitted", "Discharged"], ["Name", "date", "beds"]])
def test_no_patient_is_sent_back_to_be_pointed_at(site, header, choices):
    last = DAYS if "Admitted" in header else BEDS
    rows = [[name, *row] for row in zip(DAYS, last, strict=True) for name in ("SECRET", "Own")]
    preview = site.send("preview", as_csv(header, *rows), choices)
    assert "SECRET" not in json.dumps(preview)
    assert [row["fixed"] for row in preview["top"]["rows"][:2]] == [False, True]


def test_a_key_is_called_invalid_only_if_the_database_says_so(site, monkeypatch):
    assert site.post("claim", upload="0" * 32).status_code == 410

    def down(*_):
        raise Refusal("history.no_driver", About.STORAGE)

    monkeypatch.setattr(Uploads, "get", down)
    reply = site.post("claim", upload="0" * 32)
    assert (reply.status_code, list(reply.json)) == (200, ["problem"])
