"""How a model declares its options. Forms, links and flags are built from these."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Any, Literal

from models.core.notes import Refusal

OptionValue = float | int | bool | str | None


@dataclass(frozen=True)
class Option:
    """A default of None leaves the value to the model. A `day` is an index into the data.

    `prominent` options are the model's main controls; the others are for experts. A prominent
    number with a `step` is shown as a slider.
    """

    name: str
    kind: Literal["number", "integer", "switch", "choice", "day"]
    default: OptionValue
    low: float = -math.inf
    high: float = math.inf
    choices: tuple[str, ...] = ()
    step: float | None = None
    prominent: bool = False

    def validate(self, value: object) -> OptionValue:
        if value is None:
            return self.default
        if self.kind == "switch":
            if not isinstance(value, bool):
                raise Refusal("input.option_switch", option=self.name, value=str(value))
            return value
        if self.kind == "choice":
            if value not in self.choices:
                raise Refusal(
                    "input.option_choice", option=self.name, value=str(value), known=self.choices
                )
            return str(value)
        if not isinstance(value, Real) or not math.isfinite(value):
            raise Refusal("input.option_number", option=self.name, value=str(value))
        number = float(value)
        if not self.low <= number <= self.high:
            raise Refusal(
                "input.option_range", option=self.name, value=number, low=self.low, high=self.high
            )
        if self.kind == "number":
            return number
        if not number.is_integer():
            raise Refusal("input.option_whole", option=self.name, value=number)
        return int(number)


# For a model that uses all history unless it is told otherwise.
LEARN_FROM = Option("learn_from", "choice", "all", choices=("all", "window"))


def resolve_options(declared: Sequence[Option], given: Mapping[str, object]) -> dict[str, Any]:
    """Every declared option's value, checked, with defaults filled in."""
    names = [option.name for option in declared]
    for name in given:
        if name not in names:
            code = "input.option_unknown" if names else "input.no_options"
            raise Refusal(code, option=name, known=names)
    return {option.name: option.validate(given.get(option.name)) for option in declared}
