"""The command's flags, and messages reworded to name them."""

import argparse
import os
import re
from collections.abc import Callable, Iterable
from typing import Any, NoReturn

from .._core import VERSION
from .._options import options
from .._options.options import OPTIONS

_OPENING = """\
Plan orders so that the least money is lost to late delivery.
The file needs a column of values and one of deadlines.

  venus orders.xlsx -t Hours --start now --machines 3 -o plan.html
"""
_EXAMPLES = """\
examples:
  venus                             read venus.in and write venus.out
  venus examples/venus.in           print the least loss and the sequence
  venus check venus.in venus.out    grade an answer as the contest does
  venus orders.xlsx -t 90min --start "2026-03-02 08:00" --machines 3 \\
        --calendar "Mon-Fri 08:00-16:00" -o plan.xlsx --plot plan.png
  venus today.csv -t Hours --start now --machines old=1,new=2 --must Promised \\
        --down old=0..8 --previous plan.xlsx --freeze 4h -o plan.html
  venus examples/routes.xlsx -t "Setup (min) + Qty * Run (min)" --step Op --at Centre \\
        --centres examples/routes.xlsx --done Status --start 2026-03-02 -o plan.html
"""
_NAMES = "|".join(
    [
        *OPTIONS,
        *["t", "closed", "extra", "sheet", "encoding", "by", "ready", "down", "rush"],
        "days",
        "columns",
        "money",
    ]
)
_OPTION = re.compile(f"`({_NAMES})(?:=([^`]*))?`")
MACHINE_FLAGS = {
    "machine_calendar": ("HOURS", "one machine's own opening hours"),
    "ready": ("WHEN", "when a machine is first free"),
    "down": ("FROM..TO", "when a machine is closed"),
    "machine_family": ("FAMILY", "what a machine is set up for"),
    "machine_capacity": ("SIZE", "the room in an oven"),
    "machine_pauses": ("YES|NO", "whether a machine's work pauses in closed hours"),
}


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
        description=_OPENING,
        epilog=_EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
        add_help=False,
    )
    add = parser.add_argument_group("to begin with").add_argument
    text = "CSV, a workbook, JSON, Parquet or contest text; - reads standard input"
    add("file", nargs="?", metavar="FILE", help=text)
    text = "how long an order takes: hours, 90min, a column, or old=Hours,new=Quick by machine"
    add("-t", metavar="TIME", help=text)
    _add_options(add, ["start", "machines", "calendar"])
    add("-o", "--output", metavar="FILE", help="write .xlsx, .html, .csv, .json, .parquet or .out")
    add("--settings", metavar="FILE", help="a .toml file with flags as keys")
    add("--check", action="store_true", help="list how the files read, and every fault; no plan")

    add = parser.add_argument_group(options.ShopKeywords.__doc__).add_argument
    _add_options(add, ["due_time"])
    text = "such as 2026-05-01,2026-12-24..2026-12-31"
    add("--closed", metavar="DAYS", type=_items, action="extend", help=text)
    add("--extra", metavar="FROM..TO", action="append", help="a span that is open once; may repeat")
    for name, (metavar, text) in MACHINE_FLAGS.items():
        add(_flag(name), metavar=f"MACHINE={metavar}", action="append", default=[], help=text)
    for keywords in (
        options.TermKeywords,
        options.ContractKeywords,
        options.RouteKeywords,
        options.StepKeywords,
        options.StockKeywords,
        options.FloorKeywords,
        options.SearchKeywords,
        options.ReadingKeywords,
    ):
        add = parser.add_argument_group(keywords.__doc__).add_argument
        _add_options(add, options.defined_in(keywords))
    add("--sheet", help="the sheet's name, or its position from 0")
    add("--encoding", help="such as cp1250")
    add("--by", metavar="COLUMN", action="append", help="solve a book for each key; may repeat")

    _add_output(parser)
    _add_questions(parser)

    add = parser.add_argument_group("about").add_argument
    add("-h", "--help", action="help", help="show this text")
    add("--version", action="version", version=f"venus {VERSION}", help="show the version")
    return parser


def _add_output(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("handing over").add_argument
    add("--days", metavar="COUNT", type=int, help="write only so many working days")
    add(
        "--columns",
        metavar="NAMES",
        type=_items,
        action="extend",
        help="the input's columns to keep",
    )
    add("--money", action=argparse.BooleanOptionalAction, help="whether to write values and losses")

    add = parser.add_argument_group("the chart").add_argument
    add("--plot", metavar="FILE", help="draw the Gantt chart to a .png, .svg, .pdf or .html file")
    add("--rows", choices=["order", "machine"], help="what each row of --plot is")
    add("--colour", default="lateness", help="lateness, family, order or a column")
    add("--plot-centres", metavar="NAMES", type=_items, action="extend", help="the centres to draw")
    add("--elapsed", action="store_true", help="show the hours in which the shop is closed")


def _add_questions(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(options.DayKeywords.__doc__).add_argument
    _add_options(add, options.defined_in(options.DayKeywords))
    add("--evaluate", metavar="FILE", help="work out an edited plan afresh, in place of a search")
    add("--changes", action="store_true", help="list what differs from --previous")
    add("--changes-by", choices=["step", "order"], help="what each row of that list is")
    add("--changes-within", metavar="TIME", help="leave out finishes that moved by less")
    add("--by-order", action="store_true", help="list each order's start, finish and loss")
    add("--waits", metavar="ID", nargs="*", help="where these orders waited, or all")
    add("--load", action="store_true", help="each centre's open and busy hours by day")
    add("--taken", action="store_true", help="when each step takes its materials")
    add(
        "--risk", metavar="SPREAD", nargs="?", const="", help="each order's chance of being on time"
    )
    add("--draws", metavar="FILE", help="write the runs behind --risk")
    add("--runs", metavar="COUNT", type=int, default=1000, help="for those two; 1000 by default")
    add("--bottlenecks", action="store_true", help="what one more machine in each centre saves")
    add("--compare", action="store_true", help="what three rules of thumb would lose")
    add("--details", action="store_true", help="more columns for --by-order and --compare")
    text = "what another flag would save, such as machines=3; may repeat"
    add("--what-if", metavar="FLAG=TEXT", action="append", default=[], help=text)
    add("--overtime", metavar="HOURS", help='which of these shifts pay, such as "Sat 06:00-14:00"')
    add("--overtime-cost", metavar="MONEY", help="for an hour: 40, or Lathe=60,Setter=35")
    add("--rush", metavar="ID", help="have this order on time, and say what that costs")
    add("--rush-by", metavar="WHEN", help="have it finished by this time")
    add("--explain", metavar="ID", nargs="*", help="break-even values, for these orders or all")
    add("--quote", metavar=("VALUE", "DEADLINE"), nargs=2, help="what one more order would do")
    add("--promise", action="store_true", help="the earliest deadline for one more order")
    add("--chance", metavar="SHARE", type=_share, help="how often --promise is to be kept")
    text = "the new order's t, release, allowed, penalty, family, steps or product; may repeat"
    add("--new", metavar="TERM=TEXT", action="append", default=[], help=text)

    add = parser.add_argument_group("a backtest").add_argument
    add("--backtest", action="store_true", help="replay history, in place of a plan")
    add("--received", metavar="COLUMN", help="when each order became known")
    add("--actual", metavar="COLUMN", help="the time that each step took")
    add("--every", metavar="TIME", default="1d", help="how often Venus plans; 1d by default")
    text = "a rule of your own, by priority numbers; may repeat"
    add("--rules", metavar="NAME=COLUMN", action="append", default=[], help=text)


def _flag(name: str) -> str:
    return "-t" if name == "t" else "--" + name.replace("_", "-")


def _add_options(add: Callable[..., Any], names: Iterable[str]) -> None:
    """An option that is not given is left out, so that it gets its own default."""
    types = {
        "machines": _machines,
        "centres": _centres,
        "time_limit": _number,
        "effort": _number,
        "gap": _share,
        "seed": int,
        "move_cost": _number,
        "then": _items,
    }
    for name in names:
        metavar, text, default = OPTIONS[name]
        text = text[0].lower() + text[1:-1].replace("%", "%%")
        text += " (3, or 1,1,2, or old=1,new=2)" if name == "machines" else ""
        text += " (Saw=1,Lathe=3,Plating=inf)" if name == "centres" else ""
        text += f"; {default} by default" if default and metavar else ""
        how: dict[str, Any] = {"metavar": metavar, "type": types.get(name, str)}
        how = how if metavar else {"action": argparse.BooleanOptionalAction}
        how |= {"action": "append"} if name in ("id", "routing_on", "units") else {}
        add(_flag(name), default=argparse.SUPPRESS, help=text, **how)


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


def _centres(text: str) -> Any:
    if "=" not in text or os.path.exists(text):
        return text
    counts = _machines(text)
    return {name: int(count) if count.is_integer() else count for name, count in counts.items()}


def _number(text: str) -> float | None:
    try:
        return None if text.lower() == "none" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number, or none") from None


def _share(text: str) -> float:
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not a share, such as 0.01 or 1%") from None


def reworded(message: str) -> str:
    """The message with each `keyword=argument` as its flag."""

    def flag(match: re.Match[str]) -> str:
        name, argument = match[1].replace("_", "-"), match[2]
        if argument in ("True", "False"):
            return f"--{name}" if argument == "True" else f"--no-{name}"
        return _flag(name) + (f" {argument}" if argument else "")

    return _OPTION.sub(flag, message)
