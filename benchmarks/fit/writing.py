"""Constants as Python source, since the models read no files."""

import textwrap
from pathlib import Path

import models.auto
from models.auto.constants import Constants
from models.auto.everyday.days import BLOCKS

_HEAD = '''"""Written by `python -m benchmarks.fit`; `constants.py` says what each value means.

Fitted to hospital data from Sciensano, Santé publique France, the DIVI register (Robert
Koch-Institut), the Junta de Castilla y León and NHS England.
"""

from models.auto.constants import Blend, Constants, EverydayConstants, WaveConstants

# fmt: off
FITTED = Constants(
'''


def write(constants: Constants) -> None:
    lines = []
    for name, part in vars(constants).items():
        lines.append(f"    {name}={type(part).__name__}(")
        for field, value in vars(part).items():
            lines += _field(field, value)
        lines.append("    ),")
    path = Path(models.auto.__file__).with_name("fitted.py")
    path.write_text(_HEAD + "\n".join(lines) + "\n)\n", encoding="utf-8")


def _field(name: str, value: object) -> list[str]:
    if not isinstance(value, tuple):
        return [f"        {name}={value:.3g},"]
    if name == "effects":
        rows = [
            text
            for block, at in BLOCKS.items()
            for text in (f"# {block}", _row(value[at], 4) + ",")
        ]
    elif isinstance(value[0], tuple):
        rows = [f"({_row(row, 3)})," for row in value]
    else:
        return [f"        {name}=({_row(value, 3)}),"]
    indent = {"initial_indent": " " * 12, "subsequent_indent": " " * 12}
    wrapped = (
        line for row in rows for line in textwrap.wrap(row, 100, break_on_hyphens=False, **indent)
    )
    return [f"        {name}=(", *wrapped, "        ),"]


def _row(values: tuple, decimals: int) -> str:
    return ", ".join(f"{value:.{decimals}f}" for value in values)
