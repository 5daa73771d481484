from datetime import date

import numpy as np
import pytest

from models import Calendar
from models.planning.season_peak import (
    Statement,
    Tally,
    corrected,
    statement,
    tallies,
    verdicts,
    weeks_needed,
)
from models.planning.seasons import seasons_of

FIRST = date(2021, 8, 7)
SHAPE = np.exp(-(((np.arange(52) - 24) / 4) ** 2))  # highest in late January


def cut(weekly, southern=False, **known):
    days = np.full(7 * len(weekly), np.nan)
    days[::7] = weekly
    return seasons_of(days, days.size - 7, Calendar(FIRST, southern=southern), **known)


def winters(*peaks, weeks):
    return np.concatenate([peak * SHAPE for peak in peaks])[: 52 * (len(peaks) - 1) + weeks]


def flat_paths(seasons, *levels):
    return np.outer(levels, np.ones(weeks_needed(seasons)))


def test_seasons_start_in_summer_and_line_up_by_week():
    seasons = cut(winters(100, 300, 200, weeks=25))
    assert [season.start for season in seasons.earlier] == [date(2021, 8, 1), date(2022, 8, 1)]
    assert (seasons.latest, seasons.current.weeks_left) == (200, 27)
    assert seasons.peaks.tolist() == seasons.same_week.tolist() == [100, 300]
    assert seasons.has_peak


def test_a_southern_winter_is_one_season():
    weekly = np.roll(winters(100, 100, 100, weeks=52), 26)[:-10]
    assert cut(weekly, southern=True).current.start == date(2024, 2, 1)
    assert cut(weekly, southern=True).has_peak
    assert not cut(weekly).has_peak


def test_a_winter_with_missing_weeks_has_no_known_peak():
    weekly = winters(100, 300, 200, weeks=30)
    weekly[52 + 22 : 52 + 27] = weekly[40:50] = np.nan
    assert cut(weekly).peaks.tolist() == [100]
    weekly[104 + 22 : 104 + 27] = np.nan
    assert not cut(weekly).has_peak


def test_summer_waves_or_no_earlier_season_leave_only_the_direction():
    summery = winters(100, 100, 100, weeks=20)
    summery[[2, 54]] = 90
    for seasons in (cut(summery), cut(winters(100, weeks=20))):
        said = statement(seasons, flat_paths(seasons, 500, 500, 500, 0), correction=(0, 1))
        assert (said.rising, said.passed, said.weeks) == (pytest.approx(0.75), None, None)
    assert cut(summery, of_winter=True).has_peak
    assert not cut(winters(100, 100, weeks=20), of_winter=False).has_peak


def test_the_peak_includes_the_weeks_already_seen():
    seasons = cut(winters(100, 200, weeks=29))
    said = statement(seasons, flat_paths(seasons, *[150] * 8, 250, 250))
    assert said.passed == 0.8
    assert said.rising > 0.9  # above the latest week, yet below the peak
    paths = flat_paths(seasons, *[150] * 10)
    paths[3:, 2] = 250
    said = statement(seasons, paths)
    assert (said.passed, said.weeks, said.heights) == (0.3, (24, 31, 31), (200, 250, 250))


def test_a_range_that_says_nothing_is_withheld():
    seasons = cut(winters(100, 200, weeks=12))
    paths = flat_paths(seasons, *[0] * 10)
    paths[range(10), range(0, 30, 3)] = 2.0 ** np.arange(1, 11)
    said = statement(seasons, paths)
    assert (said.passed, said.weeks, said.heights) == (0, None, None)


def test_a_seasons_last_week_has_seen_its_peak():
    seasons = cut(winters(100, 200, weeks=52))
    assert statement(seasons, flat_paths(seasons, 999)).passed == 1


def test_the_correction_works_on_log_odds():
    assert corrected(0.9, (0, 0.5)) == pytest.approx(0.75)
    assert corrected(0.5, (np.log(3), 1)) == pytest.approx(0.75)


def test_each_claim_is_judged_on_the_finished_season():
    whole = cut(winters(100, 200, weeks=5)).earlier[0]
    early = verdicts(Statement(0.9, 0.1, (22, 24, 26), (110, 150, 200)), 20, whole)
    assert early == {"direction": True, "to_come": True, "week": True, "height": False}
    hasty = verdicts(Statement(0.5, 0.8), 23, whole)
    assert hasty == {"passed": False}
    assert tallies([early, hasty, {"passed": True}])["passed"] == Tally(made=2, right=1)
