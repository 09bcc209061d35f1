"""The `venus` command."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from . import _arguments, _core, _files, _flags, _writing
from ._arguments import Options
from ._calendar import Calendar
from ._core import InputError
from ._grading import grade
from ._groups import read_groups, solve_groups
from ._schedule import Schedule
from ._solve import solve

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
    except OSError as error:
        hint = "; check the path, or see venus --help" * isinstance(error, FileNotFoundError)
        _say(f"{error.filename}: {error.strerror}{hint}" if error.filename else str(error))
    except (InputError, ImportError, UnicodeError) as error:
        _say(str(error))
    return 2


def _say(message: str) -> None:
    print("venus:", " ".join(_flags.reworded(message).splitlines()), file=sys.stderr)


def _check(words: list[str]) -> int:
    args = _flags.check_parser().parse_args(words)
    score, reason = grade(args.problem, args.answer)
    print(f"{score}: {reason}")
    return 0 if score == 100 else 1


def _solve(words: list[str]) -> int:
    args = _flags.solve_parser().parse_args(words)
    if args.file is None:
        args.file, args.output = "venus.in", args.output or (None if args.by else "venus.out")
    if args.plot and (args.by or not args.plot.lower().endswith(_PLOTS)):
        raise InputError(f"--plot draws one schedule, to a file that ends with {', '.join(_PLOTS)}")
    options = Options(args.value, args.deadline, args.id, args.dayfirst, args.decimal)
    name, content = (
        ("standard input", sys.stdin.buffer.read()) if args.file == "-" else (args.file, None)
    )
    found = _files.read(name, content, options, args.sheet, args.encoding)
    if args.by:
        _solve_groups(args, found, options)
        return 0
    orders, t = _files.orders_in(found, options)
    schedule = solve(orders, t if args.t is None else args.t, **_settings(args))
    picture = _picture(schedule, args.plot) if args.plot else None
    _report(schedule, args.output, contest=t is not None)
    if picture:
        _core.write_bytes(args.plot, picture)
    return 0


def _settings(args: argparse.Namespace) -> dict[str, Any]:
    if args.closed and args.calendar is None:
        raise InputError('--closed needs opening hours, such as --calendar "Daily 00:00-24:00"')
    names = ("start", "due_time", "machines", "time_limit", "dayfirst", "decimal")
    calendar = None if args.calendar is None else Calendar(args.calendar, args.closed)
    return {name: getattr(args, name) for name in names} | {"calendar": calendar}


def _solve_groups(args: argparse.Namespace, found: Any, options: Options) -> None:
    if isinstance(found, _files.Problem):
        raise InputError("--by needs a table, and contest text has no column to group by")
    book, _ = read_groups(found.columns, args.by, options, found.place)
    groups = solve_groups(book, args.t, args.by, **_settings(args))
    if args.output not in (None, "-"):
        groups.write(args.output)
    print(groups)


def _report(schedule: Schedule, output: str | None, *, contest: bool) -> None:
    if output is None or output == "-":
        sys.stdout.write(schedule._core.contest_text() if contest else f"{schedule}\n")
    elif contest and not _writing.is_table(output):
        schedule._core.write_contest(_arguments.path_text(output))
    else:
        schedule.write(output)
        if not contest:
            print(schedule)


def _picture(schedule: Schedule, path: str) -> bytes:
    from .plot._files import picture

    return picture(schedule, os.path.splitext(path)[1][1:].lower())
