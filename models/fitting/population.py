"""The population behind a series, for models that need one."""

from models.core.model import Problem
from models.core.notes import Note, info
from models.core.options import Option

POPULATION_OPTION = Option("population", "number", None, 100, 1e10)
AT_RISK_OPTION = Option("at_risk", "number", None, 100, 1e10)
# A general hospital's catchment, or more if the counts call for it. At Belgium's worst, about one
# person in 1,500 was in hospital and one in 7,500 in intensive care.
CATCHMENT = 300_000
PEOPLE_PER_BED = 1_500
PEOPLE_PER_ICU_BED = 7_500


def find_population(problem: Problem, highest: float) -> tuple[float, tuple[Note, ...]]:
    """The user's figure, or the place's, or else an assumption with a note that says so."""
    if population := problem.options["population"] or problem.history.population:
        return population, ()
    people = PEOPLE_PER_ICU_BED if problem.history.target == "icu" else PEOPLE_PER_BED
    population = float(f"{max(CATCHMENT, people * highest):.2g}")
    return population, (info("fit.population_assumed", population=population),)
