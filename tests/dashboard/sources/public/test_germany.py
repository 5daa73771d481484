from dashboard.sources.files import read_published
from dashboard.sources.public.germany import PLACES
from tests.dashboard.sources.samples import day, lines, peak, read, repairs, value_on, values

HEADER = (
    "datum,bundesland_name,behandlungsgruppe,faelle_covid_aktuell,faelle_covid_erstaufnahmen,"
    "intensivbetten_belegt,intensivbetten_frei"
)


def test_check_values(real):
    panel = real("germany")
    assert peak(panel, "Germany", "icu") == (5745, "2021-01-03")
    assert value_on(panel, None, "icu", "2026-08-22") == 6
    admissions = [
        value_on(panel, None, "icu_admissions", when) is not None
        for when in ("2021-07-28", "2021-07-29", "2026-08-21", "2026-08-22")
    ]
    assert admissions == [False, True, True, False]
    assert panel.forecast_series(panel.places[0]) == ["icu", "icu_all", "icu_admissions"]
    assert len(panel.places) == 17
    assert not panel.archived
    assert "308 on 2020-03-20" in repairs(panel)["repair.germany.few_units"]


def test_the_states_add_up_to_the_national_file(real_data):
    states, country = (read_published(p.read_bytes()) for p in sorted(real_data.glob("germany/*")))
    for name in ("icu", "icu_all", "icu_capacity", "icu_all_capacity"):
        assert values(states, "Germany", name) == values(country, "Germany", name)


def test_only_adults_count_and_capacity_adds_the_free_beds():
    rows = (f"{day(0)},Deutschland,Erwachsene,30,NA,500,70", f"{day(0)},Deutschland,Kinder,1,1,9,9")
    panel = read("germany", lines(HEADER, *rows))
    assert {name: values(panel, "Germany", name) for name in panel.series} == {
        "icu": [30],
        "icu_all": [500],
        "icu_capacity": [100],
        "icu_all_capacity": [570],
    }


def test_the_published_total_wins_and_the_states_continue_it():
    country = lines(HEADER, f"{day(0)},Deutschland,Erwachsene,33,1,500,70")
    rows = (f"{day(n)},{state.name},Erwachsene,2,1,9,9" for n in (0, 1) for state in PLACES[1:])
    panel = read("germany", country, lines(HEADER, *rows))
    assert values(panel, "Germany", "icu") == [33, 32]
    assert values(panel, "Bavaria", "icu") == [2, 2]


def test_unknown_free_beds_leave_capacity_unknown():
    rows = (f"{day(n)},Deutschland,Erwachsene,30,1,500,{free}" for n, free in enumerate([7, "", 9]))
    panel = read("germany", lines(HEADER, *rows))
    assert values(panel, "Germany", "icu_capacity") == [37, None, 39]
    assert "Free beds" in repairs(panel)["repair.gaps"]
