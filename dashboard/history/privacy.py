"""What may be kept of a reading. A filter on rows about patients could name one of them."""

from dataclasses import replace

from dashboard.panel.panel import Panel
from dashboard.reading.log import Log
from dashboard.reading.recipe import STAY_ROLES, Recipe
from dashboard.topics import About
from models.core.notes import info


def without_patients(recipe: Recipe, found: Log) -> Recipe:
    is_of_stays = any(recipe.columns.get(role) for role in STAY_ROLES)
    if not recipe.where or (found.sample and not is_of_stays):
        return recipe
    return replace(recipe, where={}, ask_where=(*recipe.where,))


def storable(panel: Panel, given: Recipe, found: Log) -> tuple[Panel, Recipe]:
    recipe = found.recipe_after(given) if found.headers else given
    if any(note.topic == About.DOUBTED_ROLE for note in panel.repairs):
        # A saved role counts as chosen, so the next file would lose a doubt that nobody settled.
        recipe = replace(given, forms=recipe.forms)
    kept = without_patients(replace(recipe, columns={**found.columns, **recipe.columns}), found)
    if kept.where == recipe.where:
        return panel, recipe
    secrets = [value.casefold() for value in recipe.where.values() if value]

    def blanked(_name: str, value: object) -> object:
        quotes = isinstance(value, str) and any(each in value.casefold() for each in secrets)
        return "…" if quotes else value

    repairs = [note.converted(blanked) for note in panel.repairs]
    repairs.append(info("upload.filter_not_kept", About.FILTER_NOT_KEPT, columns=[*recipe.where]))
    return replace(panel, repairs=tuple(repairs)), replace(kept, columns=recipe.columns)
