"""The `venus` command."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from .._api.analysis import with_rules
from .._api.groups import solve_groups
from .._api.schedule import Schedule
from .._api.solve import solve
from .._base import arguments
from .._base.messages import printable
from .._core import InputError
from .._frames.display import amount, label, origin
from .._frames.table import Table, preview
from .._io import files, writing
from .._model import book, new_order
from .._model.options import Options
from . import flags, shop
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
    args = flags.solve_parser().parse_args(words)
    if args.file is None:
        args.file, args.output = "venus.in", args.output or (None if args.by else "venus.out")
    if args.plot and (args.by or not args.plot.lower().endswith(_PLOTS)):
        raise InputError(f"--plot draws one schedule, to a file that ends with {', '.join(_PLOTS)}")
    keywords = shop.keywords(args)
    options = Options(keywords)
    name, content = (
        ("standard input", sys.stdin.buffer.read()) if args.file == "-" else (args.file, None)
    )
    found = book.in_file(arguments.path_text(name), content, options, args.sheet, args.encoding)
    if args.by:
        _solve_groups(args, found, options, keywords)
        return 0
    if args.changes and options.previous is None:
        raise InputError("--changes needs the plan to compare with; add --previous")
    if is_contest := isinstance(found, files.Contest):
        orders: Any = book.of_contest(name, found, options)
        t = shop.durations(args.t, []) or arguments.hours(found.duration)
    else:
        orders, t = found, shop.durations(args.t, [name for name, _ in found.columns])
    schedule, answers = _ask(solve(orders, t, **keywords), args)
    if args.compare:
        answers.append(_whole(with_rules(schedule._case, schedule._core)))
    if sys.stderr.isatty() and (sources := schedule._case.sources()):
        _say(origin(sources))
    if args.changes:
        answers.append(_whole(schedule.changes(options.previous)))
    picture = _picture(schedule, args) if args.plot else None
    _report(schedule, args.output, contest=is_contest)
    if picture:
        writing.write_bytes(args.plot, picture)
    sys.stdout.writelines(f"\n{answer}\n" for answer in answers)
    return 0


def _ask(schedule: Schedule, args: argparse.Namespace) -> tuple[Schedule, list[str]]:
    """The plan to report, and the answers to the questions asked of it."""
    answers, order = [], dict[str, Any](shop.pair(item, "--new") for item in args.new)
    known = {"t", "release", "allowed", "penalty", "family"}
    if schedule._case.terms.routes:
        known |= {"steps", "product", *new_order.TERMS, *schedule._case.orders._headers()}
    if unknown := order.keys() - known:
        raise InputError(f"--new: an order has no {min(unknown)!r}; see venus --help")
    order["t"] = shop.durations(order.get("t"), [])
    if args.rush is not None:
        _, extra, displaced, rushed = schedule.rush(args.rush)
        if rushed is None or extra is None:
            raise InputError(f"order {args.rush} cannot be on time; move its deadline")
        late = ", ".join(map(label, displaced)) or "no other order"
        answers.append(f"Rushing {args.rush} loses {amount(extra)} more, and makes {late} late.")
        schedule = rushed
    if args.explain is not None:
        answers.append(_whole(schedule.explain(args.explain or None)))
    if args.by_order:
        answers.append(_whole(schedule.by_order()))
    answers += [_whole(schedule.waits(id)) for id in args.waits]
    if args.bottlenecks:
        answers.append(_whole(schedule.bottlenecks()))
    if args.quote:
        on_time, extra_loss, rival = schedule.quote(*args.quote, **order)
        fate = "on time" if on_time else "late"
        fate += "" if rival is None else f", makes {label(rival)} late"
        answers.append(f"The new order is {fate}, and adds {amount(extra_loss)} to the loss.")
    if args.promise:
        promise = label(schedule.earliest_promise(**order))
        answers.append(f"The earliest deadline that costs nothing is {promise}.")
    return schedule, answers


def _whole(table: Table) -> str:
    return preview(table._columns(), whole=True).text()


def _solve_groups(args: argparse.Namespace, found: Any, options: Options, keywords: Any) -> None:
    if isinstance(found, files.Contest):
        raise InputError("--by needs a table, and contest text has no column to group by")
    asked = (args.rush, args.explain, args.quote, options.previous, keywords.get("freeze"))
    shown = args.changes, args.promise, args.by_order, args.waits, args.bottlenecks, args.compare
    if any(it is not None for it in asked) or any(shown):
        raise InputError("re-plans and questions are about one schedule; leave out --by")
    t = shop.durations(args.t, [name for name, _ in found.columns])
    groups = solve_groups(found, t, args.by, **keywords)
    if args.output not in (None, "-"):
        groups.write(args.output)
    print(groups)


def _report(schedule: Schedule, output: str | None, *, contest: bool) -> None:
    summary = "" if contest else schedule._summary(schedule._advice("--then soonest")) + "\n"
    if output is None or output == "-":
        sys.stdout.write(schedule._core.contest_text() if contest else summary)
    elif contest and not writing.is_table(output):
        writing.write_contest(arguments.path_text(output), schedule._core)
    else:
        schedule.write(output)
        sys.stdout.write(summary)


def _picture(schedule: Schedule, args: argparse.Namespace) -> bytes:
    from ..plot._files import picture

    format = os.path.splitext(args.plot)[1][1:].lower()
    return picture(schedule, format, args.rows, args.colour, elapsed=args.elapsed)
