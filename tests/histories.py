"""A simulated history of weekly releases, whose newest week first comes out too low."""

from datetime import date, timedelta

import numpy as np

FIRST_WEEK = date(2024, 1, 6)
SIZES = {"North": 700, "South": 1400, "West": 1050}
FIRST_RELEASE, WEEKS = 20, 40


def week_end(week):
    return FIRST_WEEK + timedelta(weeks=week)


def published(week):
    """The Wednesday on which that week first comes out."""
    return week_end(week) + timedelta(days=4)


def final(place, week):
    return 35 * round(SIZES[place] * (1 + 0.4 * np.sin(week / 5)) / 35)


def release(newest, share=0.8):
    return {
        (week_end(week), place): round(final(place, week) * (share if week == newest else 1))
        for week in range(newest + 1)
        for place in SIZES
    }


def history(share=0.8, weeks=WEEKS):
    """Each release has only the rows that it changes."""
    lines, before = ["as_of,date,place,admissions"], {}
    for newest in range(FIRST_RELEASE, weeks):
        now = release(newest, share)
        changed = (key for key in now if before.get(key) != now[key])
        lines += [f"{published(newest)},{day},{place},{now[day, place]}" for day, place in changed]
        before = now
    return "\n".join(lines).encode()


def alone(newest, share=0.8):
    """One release as an ordinary file."""
    rows = (f"{day},{place},{count}" for (day, place), count in release(newest, share).items())
    return "\n".join(["date,place,admissions", *rows]).encode()
