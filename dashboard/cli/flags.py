"""Every command's flags. Nothing slow is imported here, so that help comes at once."""

from argparse import ArgumentParser
from pathlib import Path

from dashboard.locales import LANGUAGES, Translator
from dashboard.panel.measures import DISEASES, PERIODS
from dashboard.reading.log import Answer
from dashboard.reading.recipe import OPTIONS
from dashboard.sources.public import SOURCES
from models.core.dates import DEFAULT_HORIZON

say = Translator(iso_dates=True)
TEXT_FLAGS = {
    "sheet": "NAME",
    "header": "ROW[:ROW]",
    "capacity_row": "ROW",
    "encoding": "NAME",
    "timezone": "ZONE",
    "exported": "DATE[THH:MM]",
}


def _serve(parser: ArgumentParser) -> None:
    parser.add_argument("--host", metavar="H", help=say("cli.flag.host"))
    parser.add_argument("--port", metavar="P", help=say("cli.flag.port"))
    parser.add_argument("--workers", metavar="N", help=say("cli.flag.workers"))
    parser.add_argument("--public-url", metavar="URL", help=say("cli.flag.public_url"))
    _add_source_flags(parser)


def _data(parser: ArgumentParser) -> None:
    _add_data_flags(parser)
    parser.add_argument("--accept", action="store_true", help=say("feed.accept_flag"))
    parser.add_argument("--save-recipe", type=Path, metavar="FILE", help=say("recipe.flag.save"))
    parser.add_argument("--format", choices=("csv", "json"), default="csv")


def _forecast(parser: ArgumentParser) -> None:
    _add_forecast_flags(parser)
    formats = ("table", "json", "csv", "hubverse", "flusight")
    parser.add_argument("--format", choices=formats, default="table")


def _flow(parser: ArgumentParser) -> None:
    _add_forecast_flags(parser)
    parser.add_argument("--format", choices=("table", "csv", "json"), default="table")


def _plan(parser: ArgumentParser) -> None:
    _add_forecast_flags(parser)
    parser.add_argument("--format", choices=("table", "json"), default="table")


def _backtest(parser: ArgumentParser) -> None:
    _add_data_flags(parser)
    _add_model_flags(parser)
    parser.add_argument("--origins", metavar="FIRST:LAST:STEP_DAYS", help=say("cli.flag.origins"))
    parser.add_argument("--format", choices=("table", "hubverse"), default="table")


def _briefing(parser: ArgumentParser) -> None:
    _add_forecast_flags(parser)
    parser.add_argument("--lang", choices=LANGUAGES, default="en")
    parser.add_argument(
        "--output", metavar="FILE", type=Path, required=True, help=say("briefing.output_flag")
    )
    parser.add_argument("--public-url", metavar="URL", help=say("cli.flag.public_url"))


def _history(parser: ArgumentParser) -> None:
    parser.add_argument("feed", metavar="FEED")
    one = parser.add_mutually_exclusive_group()
    one.add_argument("--restore", type=int, metavar="VERSION", help=say("history.flag.restore"))
    one.add_argument("--delete", action="store_true", help=say("history.flag.delete"))


def _backup(parser: ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", type=Path)


# Each is run by the module of its name.
COMMANDS = {
    "serve": _serve,
    "data": _data,
    "forecast": _forecast,
    "flow": _flow,
    "plan": _plan,
    "backtest": _backtest,
    "briefing": _briefing,
    "history": _history,
    "backup": _backup,
    "restore": _backup,
}


def as_flags(answer: Answer) -> list[str]:
    choices = answer.changes
    parts = [("--column", f"{role}={header}") for role, header in choices.columns.items()]
    parts += [("--where", f"{header}={value}") for header, value in choices.where.items()]
    parts += [("--without", header) for header in choices.without]
    parts += [(_flag(option), value) for option, value in choices.options.items()]
    parts += [(_flag(name), text) for name in TEXT_FLAGS if (text := getattr(choices, name))]
    parts += [("--recipe", "")] * answer.is_afresh
    # With =, a value may begin with a dash.
    return [
        word
        for flag, text in parts
        for word in ([f"{flag}={text}"] if text[:1] == "-" else [flag, text])
    ]


def _add_source_flags(parser: ArgumentParser) -> None:
    parser.add_argument("--data-dir", type=Path, metavar="DIR", help=say("cli.flag.data_dir"))
    parser.add_argument("--offline", action="store_const", const=True, help=say("cli.flag.offline"))


def _add_data_flags(parser: ArgumentParser) -> None:
    parser.add_argument("data", metavar="DATA", help=say("cli.flag.data", sources=list(SOURCES)))
    parser.add_argument("--place", metavar="P", help=say("cli.flag.place"))
    parser.add_argument("--by", choices=PERIODS, help=say("weeks.flag"))
    parser.add_argument("--disease", type=str.lower, choices=DISEASES, help=say("disease.flag"))
    parser.add_argument("--calendar", metavar="COUNTRY[-SUBDIVISION]", help=say("calendar.flag"))
    _add_source_flags(parser)
    own = parser.add_argument_group(say("own.credit"))
    own.add_argument(
        "--column", action="append", default=[], metavar="ROLE=HEADER", help=say("cli.flag.column")
    )
    own.add_argument(
        "--where", action="append", default=[], metavar="COLUMN=VALUE", help=say("own.where.flag")
    )
    own.add_argument(
        "--without", action="append", default=[], metavar="COLUMN", help=say("own.without.flag")
    )
    own.add_argument("--recipe", default="", metavar="FILE", help=say("recipe.flag.recipe"))
    for name, metavar in TEXT_FLAGS.items():
        own.add_argument(_flag(name), default="", metavar=metavar, help=say(f"own.{name}.flag"))
    for option, values in OPTIONS.items():
        shown = "0…23" if option == "hour" else None
        own.add_argument(
            _flag(option), choices=values, metavar=shown, help=say(f"own.{option}.flag")
        )


def _add_model_flags(parser: ArgumentParser) -> None:
    parser.add_argument("--series", metavar="S", help=say("cli.flag.series"))
    parser.add_argument("--model", metavar="M", help=say("cli.flag.model"))
    parser.add_argument(
        "--horizon", metavar="DAYS", default=str(DEFAULT_HORIZON), help=say("cli.flag.horizon")
    )
    _add_repeated(parser, "--set", "OPTION=VALUE", say("cli.flag.set"))
    _add_repeated(parser, "--skip", "DATE[:DATE]", say("cli.flag.skip"))


def _add_repeated(parser: ArgumentParser, flag: str, metavar: str, about: str) -> None:
    about = about.replace("%", "%%")  # argparse takes help for a template
    parser.add_argument(flag, action="append", default=[], metavar=metavar, help=about)


def _add_forecast_flags(parser: ArgumentParser) -> None:
    _add_data_flags(parser)
    _add_model_flags(parser)
    parser.add_argument("--train", metavar="START:END", default=":", help=say("cli.flag.train"))
    _add_repeated(parser, "--knot", "DATE[:pin]", say("cli.flag.knot"))
    _add_repeated(parser, "--what-if", "DATE:FACTOR", say("cli.flag.what_if"))
    _add_repeated(parser, "--change", "KIND=AMOUNT@DATE[:DATE]", say("cli.flag.change"))
    parser.add_argument("--stay", metavar="DAYS", help=say("cli.flag.stay"))
    _add_repeated(parser, "--capacity", "[PLACE=][DATE:]N", say("cli.flag.capacity"))
    parser.add_argument("--threshold", metavar="PERCENT", help=say("cli.flag.threshold"))
    _add_repeated(parser, "--list", "[PLACE=]DATE:N", say("cli.flag.list"))
    parser.add_argument("--notice", metavar="DAYS", help=say("cli.flag.notice"))


def _flag(option: str) -> str:
    return "--" + option.replace("_", "-")
