"""The `venus` command."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from .._api.backtest import backtest
from .._api.check import check
from .._api.groups import solve_groups
from .._api.schedule import Schedule
from .._api.solve import evaluate, solve
from .._base import arguments
from .._base.messages import printable
from .._book import book
from .._core import InputError
from .._frames.display import origin
from .._io import files, writing
from .._options.options import Options
from . import flags, questions, settings, shop
from .grading import grade

_PLOTS = (".png", ".svg", ".pdf", ".html")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    words = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", UserWarning)
            warnings.showwarning = lambda message, *_: _say(f"warning: {message}")
            status = _check(words[1:]) if words[:1] == ["check"] else _solve(words)
            sys.stdout.flush()
            return status
    except BrokenPipeError:
        # The reader has seen enough. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except KeyboardInterrupt:
        _say("interrupted")
        return 130
    except MemoryError:
        _say("there is not enough memory; split the file, or leave out unused columns")
    except OSError as error:
        hint = "; check the path, or see venus --help" * isinstance(error, FileNotFoundError)
        _say(f"{error.filename}: {error.strerror}{hint}" if error.filename else str(error))
    except (InputError, ImportError, UnicodeError) as error:
        _say(str(error))
    return 2


def _say(message: str) -> None:
    print("venus:", printable(flags.reworded(message)), file=sys.stderr)


def _check(words: list[str]) -> int:
    args = flags.check_parser().parse_args(words)
    score, reason = grade(args.problem, args.answer)
    print(f"{score}: {reason}")
    return 0 if score == 100 else 1


def _solve(words: list[str]) -> int:
    args = settings.arguments(flags.solve_parser(), words)
    if args.file is None:
        args.file, args.output = "venus.in", args.output or (None if args.by else "venus.out")
    if args.plot and (args.by or not args.plot.lower().endswith(_PLOTS)):
        raise InputError(f"--plot draws one schedule, to a file that ends with {', '.join(_PLOTS)}")
    keywords = shop.keywords(args)
    options = Options(keywords)
    name, content = (
        ("standard input", sys.stdin.buffer.read()) if args.file == "-" else (args.file, None)
    )
    if args.check:
        return _list_faults(args, name, content, keywords)
    found = book.in_file(arguments.path_text(name), content, options, args.sheet, args.encoding)
    if args.by:
        _solve_groups(args, found, keywords)
        return 0
    if (args.changes or args.changes_by or args.changes_within) and options.previous is None:
        raise InputError("--changes needs the plan to compare with; add --previous")
    if is_contest := isinstance(found, files.Contest):
        orders: Any = book.of_contest(name, found, options)
        t = shop.durations(args.t, []) or arguments.hours(found.duration)
    else:
        orders, t = found, shop.durations(args.t, [name for name, _ in found.columns])
    if args.backtest or args.received:
        _backtest(args, orders, t, keywords)
        return 0
    first = (
        solve(orders, t, **keywords)
        if args.evaluate is None
        else evaluate(orders, t, args.evaluate, **_without_previous(keywords))
    )
    schedule, answers = questions.changed(first, args)
    answers += [questions.what_if(first, args)] if args.what_if else []
    answers += questions.answers(schedule, args)
    if sys.stderr.isatty() and (sources := schedule._case.sources()):
        _say(origin(sources))
    picture = _picture(schedule, args) if args.plot else None
    _report(schedule, args, contest=is_contest)
    if picture:
        writing.write_bytes(args.plot, picture)
    sys.stdout.writelines(f"\n{answer}\n" for answer in answers)
    return 0


def _without_previous(keywords: dict[str, Any]) -> dict[str, Any]:
    if "freeze" in keywords or "move_cost" in keywords:
        raise InputError("--freeze and --move-cost are for planning again; leave them out here")
    return {name: given for name, given in keywords.items() if name != "previous"}


def _list_faults(args: argparse.Namespace, name: str, content: bytes | None, keywords: Any) -> int:
    orders: Any = name
    if content is not None or args.sheet is not None or args.encoding is not None:
        lenient = Options(keywords | {"value": 1})
        orders = book.in_file(
            arguments.path_text(name), content, lenient, args.sheet, args.encoding
        )
    found = check(
        orders,
        args.t if args.t is None or "=" not in args.t else shop.durations(args.t, []),
        **keywords,
    )
    if args.output not in (None, "-"):
        writing.write(arguments.path_text(args.output), found._columns(), {})
    for table, column, row, id, _, _, level, remark in zip(
        *(found[key] for key in found), strict=True
    ):
        parts = (
            table,
            "" if row is None else f"row {row}",
            "" if id is None else f"order {id}",
            column and f'"{column}"',
        )
        print(printable(flags.reworded(f"{level}: {', '.join(filter(None, parts))}: {remark}")))
    return int("error" in found["level"])


def _backtest(args: argparse.Namespace, orders: Any, t: Any, keywords: dict[str, Any]) -> None:
    if args.received is None:
        raise InputError("--backtest needs to know when each order came in; add --received")
    rules = dict(shop.pair(item, "--rules") for item in args.rules)
    found = backtest(
        orders,
        t,
        args.received,
        actual=args.actual,
        every=args.every,
        rules=rules,
        **_without_previous(keywords),
    )
    if args.output not in (None, "-"):
        writing.write(arguments.path_text(args.output), found.by_order()._columns(), {})
    if args.plot:
        from ..plot._files import losses

        writing.write_bytes(args.plot, losses(found.by_order()._columns(), _format(args.plot)))
    print(questions.whole(found.summary()))


def _solve_groups(args: argparse.Namespace, found: Any, keywords: Any) -> None:
    if isinstance(found, files.Contest):
        raise InputError("--by needs a table, and contest text has no column to group by")
    unasked = vars(flags.solve_parser().parse_args([]))
    if any(getattr(args, flag, None) != unasked.get(flag) for flag in questions.ASKED):
        raise InputError("re-plans and questions are about one schedule; leave out --by")
    t = shop.durations(args.t, [name for name, _ in found.columns])
    groups = solve_groups(found, t, args.by, **keywords)
    if args.output not in (None, "-"):
        groups.write(args.output)
    print(groups)


def _report(schedule: Schedule, args: argparse.Namespace, *, contest: bool) -> None:
    output = args.output
    summary = "" if contest else schedule._summary(schedule._advice("--then soonest")) + "\n"
    summary = summary.replace("risk() tells", "--risk 25% tells")
    if output is None or output == "-":
        sys.stdout.write(schedule._core.contest_text() if contest else summary)
    elif contest and not writing.is_table(output):
        writing.write_contest(arguments.path_text(output), schedule._core)
    else:
        schedule.write(output, days=args.days, columns=args.columns, money=args.money is not False)
        sys.stdout.write(summary)


def _format(path: str) -> str:
    return os.path.splitext(path)[1][1:].lower()


def _picture(schedule: Schedule, args: argparse.Namespace) -> bytes:
    from ..plot._files import picture

    format = _format(args.plot)
    return picture(
        schedule, format, args.rows, args.colour, elapsed=args.elapsed, centres=args.plot_centres
    )
