from datetime import date

from models import forecast, suggest_knots


def test_hauts_de_seine_does_not_rebound(real):
    france = real("france")
    place = next(place for place in france.places if place.name.startswith("Hauts-de-Seine"))
    data = france.observations(place, "beds")
    assert 247 < forecast("auto", data, end=date(2020, 9, 20)).central[13] < 380
    (suggested, *_) = suggest_knots("auto", data, start=date(2020, 8, 24), end=date(2020, 9, 20))
    assert france.date_of(suggested) in (date(2020, 9, 17), date(2020, 9, 18), date(2020, 9, 19))
