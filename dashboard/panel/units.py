"""What a series' numbers measure. Only counts may be added up, over places or over days."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Unit:
    """`code` is public, in exports. The last of the `decimals` stands for one patient."""

    code: str
    decimals: int

    @property
    def is_count(self) -> bool:
        return self == COUNT

    @property
    def scale(self) -> int:
        """The patients that 1 of this unit is taken for, wherever a rule is made for counts."""
        return int(10**self.decimals)


COUNT = Unit("count", 0)
PERCENT = Unit("percent_of_beds", 1)  # as in 1,000 beds
PER_PEOPLE = Unit("per_100000_people", 2)  # as among 10 million
ICU_PER_PEOPLE = Unit("icu_per_100000_people", 2)  # of admissions to intensive care only
PER_ADMISSIONS = Unit("per_100_admissions", 1)  # as among 1,000
PER_EMERGENCY = Unit("per_100000_emergency_hospitalisations", 0)
UNITS = (COUNT, PERCENT, PER_PEOPLE, ICU_PER_PEOPLE, PER_ADMISSIONS, PER_EMERGENCY)
