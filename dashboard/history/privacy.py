"""What may be kept of a reading. A filter on rows about patients could name one of them."""

from dataclasses import replace

from dashboard.panel.panel import Panel
from dashboard.reading.own.choices import STAY_ROLES, Choices, Log
from dashboard.topics import About
from models.core.notes import Note, info


def storable(panel: Panel, choices: Choices, found: Log) -> tuple[Panel, Choices]:
    """The filter's columns are still named, so that a replacement can ask for it again."""
    roles = {**choices.columns, **found.columns}
    has_stays = any(roles.get(role) for role in STAY_ROLES)
    # A stored role counts as chosen, so the next file would lose a doubt that nobody settled.
    is_doubted = any(note.topic == About.DOUBTED_ROLE for note in panel.repairs)
    kept = choices if is_doubted else replace(choices, columns=roles)
    if not kept.where or (found.sample and not has_stays):
        return panel, kept
    secrets = [value.casefold() for value in kept.where.values() if value]
    repairs = [_without(note, secrets) for note in panel.repairs]
    repairs.append(info("upload.filter_not_kept", About.FILTER_NOT_KEPT, columns=list(kept.where)))
    return replace(panel, repairs=tuple(repairs)), replace(kept, where={})


def _without(note: Note, secrets: list[str]) -> Note:
    def blanked(value: object) -> object:
        if isinstance(value, Note):
            return _without(value, secrets)
        if isinstance(value, list | tuple):
            return [blanked(item) for item in value]
        quotes = isinstance(value, str) and any(each in value.casefold() for each in secrets)
        return "…" if quotes else value

    return replace(note, values={name: blanked(value) for name, value in note.values.items()})
