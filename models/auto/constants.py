"""What each of `auto`'s constants means. `benchmarks.fit` sets them, and writes `fitted.py`."""

from dataclasses import dataclass

Row = tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class MemberConstants:
    """A memory is the mean age of what a fading average holds."""

    # Memories: of the weekday pattern, day-to-day noise, the size of waves, and the usual level.
    pattern_weeks: float
    noise_days: float
    swing_days: float
    usual_days: float
    # A series is half clear when its swing is this many times its noise.
    doubt: float

    # Each signal's weight before any learning, with a row for each horizon.
    weights: tuple[Row, ...]
    # A weight's prior variance is ((|w| + leeway·mean|w|)² + together·w²) / (firmness·horizon),
    # of which the part `together` moves all the weights in step.
    firmness: float
    leeway: float
    together: float
    # Errors beyond this many typical ones count in proportion to their size, not to its square.
    outlier: float
    learning_days: float

    # Memories: of the usual errors, the latest errors, and the speed of a wave.
    error_days: float
    latest_days: float
    motion_days: float
    # Until a horizon has been tried, its errors are the shorter one's times their ratio to a power:
    # that horizon's `widening`, plus `wave_widening` for clear waves.
    widening: Row
    wave_widening: float
    # The error's scale over the usual error, by horizon, and the other parts of its variance.
    inflation: Row
    latest: float
    chance: float
    motion: float
    calendar: float
    # Errors start as Student's t, with the low side stretched by `skew`.
    freedom: float
    skew: float


@dataclass(frozen=True, kw_only=True)
class WaveConstants(MemberConstants):
    # As `doubt`, for admissions, and how many of their last days are compared.
    inflow_doubt: float
    inflow_days: float
    # As `weights`, for daily events: patients stay, but a busy day's admissions do not.
    event_weights: tuple[Row, ...]


@dataclass(frozen=True, kw_only=True)
class EverydayConstants(MemberConstants):
    # The calendar's effects in a typical hospital, in the order of `everyday.days.BLOCKS`.
    effects: Row
    # How long a departure from the usual level lasts, and how long that level does.
    stay_days: float
    level_days: float
    calendar_days: float
    # How far a file's effects lie from the typical ones: day by day, in log counts,
    closed_spread: float
    weekday_spread: float
    holiday_spread: float
    christmas_spread: float
    season_spread: float
    # from one Christmas to the next,
    depth_spread: float
    # as a share of a whole pattern's size, and in days early or late.
    size_spread: float
    timing_spread: float
    # A place lies this many times as far from the others in its file.
    place_spread: float


@dataclass(frozen=True, kw_only=True)
class Blend:
    """The terms of the log odds on the wave member, as in `blend.py`."""

    offset: float
    swings: float
    record: float
    brevity: float
    # The memories of the swings and the record.
    swing_days: float
    record_days: float


@dataclass(frozen=True)
class Constants:
    wave: WaveConstants
    everyday: EverydayConstants
    blend: Blend
