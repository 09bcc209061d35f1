"""The command's flags, and messages reworded to name them."""

import argparse
import re
from typing import Any, NoReturn

from ._core import VERSION

_EXAMPLES = """\
examples:
  venus                             read venus.in and write venus.out
  venus examples/venus.in           print the least loss and the sequence
  venus check venus.in venus.out    grade an answer as the contest does
  venus orders.xlsx -t 90min --start "2026-03-02 08:00" --machines 3 \\
        --calendar "Mon-Fri 08:00-16:00" -o plan.xlsx --plot plan.png
"""
_OPTIONS = "t|value|deadline|id|start|due_time|machines|calendar|closed|time_limit|dayfirst"
_OPTION = re.compile(f"`({_OPTIONS}|decimal|sheet|encoding|by)(?:=([^`]*))?`")


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"venus: {message}; see {self.prog} --help\n")


def check_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="venus check",
        description="Grade an answer 100, 50 or 0 as the contest does. Exits 0 only for 100.",
    )
    parser.add_argument("problem", metavar="IN", help="the contest input")
    parser.add_argument("answer", metavar="OUT", help="the answer to grade")
    return parser


def solve_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="venus",
        usage="venus [FILE] [options]\n       venus check IN OUT",
        description="Sequence orders so that the least value is lost to missed deadlines.",
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add = parser.add_argument
    add(
        "file",
        nargs="?",
        metavar="FILE",
        help="contest text, CSV, a workbook or Parquet; - reads standard input",
    )
    add("-o", "--output", metavar="FILE", help="write a .out, .csv, .json, .xlsx or .parquet file")
    add("--plot", metavar="FILE", help="draw the Gantt chart to a .png, .svg, .pdf or .html file")
    add("--version", action="version", version=f"venus {VERSION}")

    add = parser.add_argument_group("the shop").add_argument
    add(
        "-t", metavar="TIME", help="how long an order takes: hours, text such as 90min, or a column"
    )
    add("--start", metavar="WHEN", help='when work begins: "2026-03-02 08:00" or now')
    add("--due-time", metavar="TIME", help="the time of day for deadlines at 00:00")
    add(
        "--machines",
        type=_machines,
        default=1,
        help="a count (3), speeds (1,1,2) or names (old=1,new=2)",
    )
    add("--calendar", metavar="HOURS", help='opening hours, such as "Mon-Fri 08:00-16:00"')
    add(
        "--closed",
        metavar="DAYS",
        type=_items,
        action="extend",
        help="such as 2026-05-01,2026-12-24..2026-12-31",
    )
    add(
        "--time-limit",
        metavar="SECONDS",
        type=_seconds,
        default=60,
        help="for unequal durations: 60 by default, or none",
    )
    add(
        "--by",
        metavar="COLUMN",
        action="append",
        help="solve a book for each key; repeat for several columns",
    )

    add = parser.add_argument_group("reading a table").add_argument
    for role in ("value", "deadline", "id"):
        add(f"--{role}", metavar="COLUMN", help=f"the column that holds the {role}")
    add("--sheet", help="the sheet's name, or its position from 0")
    add("--dayfirst", action=argparse.BooleanOptionalAction, help="whether 3/10/2026 is in October")
    add("--decimal", metavar="MARK", help="the decimal mark, . or ,")
    add("--encoding", help="such as cp1250")
    return parser


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.split(",") if item.strip()]


def _machines(text: str) -> Any:
    try:
        if "=" in text:
            pairs = [item.rsplit("=", 1) for item in _items(text)]
            speeds = {name.strip(): float(speed) for name, speed in pairs}
            if len(speeds) < len(pairs):
                raise argparse.ArgumentTypeError(f"{text!r} gives two machines one name")
            return speeds
        return [float(speed) for speed in _items(text)] if "," in text else int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not a count (3), speeds (1,1,2) or names with speeds (old=1,new=2)"
        ) from None


def _seconds(text: str) -> float | None:
    try:
        return None if text.lower() == "none" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of seconds, or none") from None


def reworded(message: str) -> str:
    """The message with each `keyword=argument` as its flag."""

    def flag(match: re.Match[str]) -> str:
        name, argument = match[1].replace("_", "-"), match[2]
        if argument in ("True", "False"):
            return f"--{name}" if argument == "True" else f"--no-{name}"
        return ("-t" if name == "t" else f"--{name}") + (f" {argument}" if argument else "")

    return _OPTION.sub(flag, message)
