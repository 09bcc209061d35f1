"""The one definition of each option. Signatures, help, checks and flags all come from here."""

import inspect
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Annotated, Any, NamedTuple, TypedDict, TypeVar, get_args, get_type_hints

import numpy as np

from .. import _core
from .._base import arguments
from .._base.messages import printable, wrong_type
from .._base.types import DueTime, Duration, Machines, PerOrder, Start
from .._core import InputError
from .calendar import Calendar

_Function = TypeVar("_Function", bound=Callable[..., Any])


class Option(NamedTuple):
    metavar: str
    """What the command's help calls its argument. `COLUMN` marks one that can name a column."""
    help: str
    default: Any = None


class ReadingKeywords(TypedDict, total=False):
    """reading a table"""

    value: Annotated[
        str | float | None,
        Option("COLUMN", "The column of values, a formula such as Qty * Price, or one for all."),
    ]
    deadline: Annotated[str | None, Option("COLUMN", "The column of deadlines.")]
    id: Annotated[str | Sequence[str] | None, Option("COLUMN", "The column of ids, or several.")]
    units: Annotated[
        Mapping[str, str] | None,
        Option("COLUMN=UNIT", "A column's unit, such as pcs/h, or the column that has it."),
    ]
    dayfirst: Annotated[bool | None, Option("", "Whether 3/10/2026 is in October.")]
    decimal: Annotated[str | None, Option("MARK", "The decimal mark, a point or a comma.")]
    deadline_format: Annotated[
        str | None,
        Option("FORMAT", "hours, excel, epoch, epoch_ms, day_of_year or a strftime pattern."),
    ]
    default_deadline: Annotated[Any, Option("WHEN", "The deadline for an empty cell.")]


class ShopKeywords(TypedDict, total=False):
    """the shop"""

    start: Annotated[Start, Option("WHEN", 'When work begins: "2026-03-02 08:00" or "now".')]
    due_time: Annotated[DueTime, Option("TIME", "The time of day for deadlines at 00:00.")]
    calendar: Annotated[
        Calendar | str | None, Option("HOURS", 'Opening hours, such as "Mon-Fri 08:00-16:00".')
    ]


class TermKeywords(TypedDict, total=False):
    """each order's terms"""

    release: Annotated[PerOrder, Option("COLUMN", "When each order can first be worked on.")]
    must: Annotated[PerOrder, Option("COLUMN", "Whether each order has to be on time.")]
    allowed: Annotated[PerOrder, Option("COLUMN", "The machines that can make each order.")]
    penalty: Annotated[
        PerOrder, Option("COLUMN", "Money, or a share such as 2%, that lateness costs pro rata.")
    ]
    penalty_per: Annotated[Duration, Option("TIME", "A penalty's period, or working day.", "1h")]
    family: Annotated[PerOrder, Option("COLUMN", "Each order's family.")]
    changeover: Annotated[
        Any, Option("TIME", "The time to switch families, a table, or one for each machine.")
    ]


class ContractKeywords(TypedDict, total=False):
    """contracts"""

    fee: Annotated[PerOrder, Option("COLUMN", "Money or a share that a late order costs once.")]
    cap: Annotated[PerOrder, Option("COLUMN", "The most that an order's lateness can cost.")]
    pro_rata: Annotated[bool, Option("", "Whether a period that has begun counts in part.", True)]
    latest: Annotated[PerOrder, Option("COLUMN", "A date, or a span after the deadline, to keep.")]


class RouteKeywords(TypedDict, total=False):
    """orders of several steps"""

    step: Annotated[PerOrder, Option("COLUMN", "Each row's turn within the order of its id.")]
    at: Annotated[PerOrder, Option("COLUMN", "Each row's work centre.")]
    centres: Annotated[Any, Option("CENTRES", "The machines of each centre, or a table of them.")]
    wait: Annotated[PerOrder, Option("COLUMN", "The time after a step that holds no machine.")]
    after: Annotated[PerOrder, Option("COLUMN", "The orders that have to finish before each.")]
    needs: Annotated[PerOrder, Option("COLUMN", "The people and tools that each step holds.")]
    done: Annotated[PerOrder, Option("COLUMN", "Whether each step is finished, or when it was.")]
    pin: Annotated[PerOrder, Option("COLUMN", "When a step's work has to start.")]
    routing: Annotated[Any, Option("FILE", "A table with the steps of each product.")]
    routing_on: Annotated[
        str | Sequence[str] | None, Option("NAME", "The columns that join it to the orders.")
    ]


class StepKeywords(TypedDict, total=False):
    """steps as shops run them"""

    setup: Annotated[PerOrder, Option("COLUMN", "Each step's own set-up time.")]
    setup_needs: Annotated[PerOrder, Option("COLUMN", "The people and tools held for a set-up.")]
    send_ahead: Annotated[PerOrder, Option("COLUMN", "The share after which the next step begins.")]
    parts: Annotated[PerOrder, Option("COLUMN", "The orders that each step waits for.")]
    running_on: Annotated[PerOrder, Option("COLUMN", "The machine that a step is running on now.")]


class StockKeywords(TypedDict, total=False):
    """ovens and stock"""

    size: Annotated[PerOrder, Option("COLUMN", "The room that each step takes in an oven.")]
    materials: Annotated[Any, Option("FILE", "A table of the items that each step uses.")]
    stock: Annotated[Any, Option("FILE", "A table of what is on hand, and what will arrive.")]


class FloorKeywords(TypedDict, total=False):
    """the floor"""

    spread: Annotated[PerOrder, Option("COLUMN", "How far work times vary, such as 25%.")]


class LinkKeywords(RouteKeywords, StepKeywords, StockKeywords, FloorKeywords, ContractKeywords):
    pass


class SearchKeywords(TypedDict, total=False):
    """the search"""

    then: Annotated[
        str | Sequence[str] | None,
        Option("AIMS", "What to prefer at the same loss: soonest, changeovers or finish."),
    ]
    time_limit: Annotated[float | None, Option("SECONDS", "The most seconds, or none.", 60)]
    effort: Annotated[
        float | None, Option("NUMBER", "How long to go on without gain; none means for ever.", 1)
    ]
    gap: Annotated[float, Option("SHARE", "Stop once the bound is this near to the loss.", 0)]
    seed: Annotated[int, Option("NUMBER", "Chooses the search's random numbers.", 0)]


class SweepKeywords(ReadingKeywords, ShopKeywords, TermKeywords, LinkKeywords, SearchKeywords):
    pass


class MachineKeywords(ShopKeywords, total=False):
    """the shop"""

    machines: Annotated[
        Machines, Option("MACHINES", "A count, a list of speeds, or names with speeds.", 1)
    ]


class Keywords(MachineKeywords, SweepKeywords):
    pass


class DayKeywords(TypedDict, total=False):
    """the planner's day"""

    previous: Annotated[Any, Option("FILE", "An earlier plan, which changes only to lose less.")]
    freeze: Annotated[Duration, Option("TIME", "Its orders that begin this soon stay put.", 0)]
    move_cost: Annotated[float | None, Option("MONEY", "What a step has to save to be moved.")]


class SolveKeywords(Keywords, DayKeywords):
    pass


GROUPS = (
    MachineKeywords,
    TermKeywords,
    ContractKeywords,
    RouteKeywords,
    StepKeywords,
    StockKeywords,
    FloorKeywords,
    SearchKeywords,
    DayKeywords,
    ReadingKeywords,
)


def defined_in(keywords: type) -> dict[str, Option]:
    hints = get_type_hints(keywords, include_extras=True)
    return {name: get_args(hint)[1] for name, hint in hints.items()}


OPTIONS = defined_in(SolveKeywords)
_DEFAULTS = {name: option.default for name, option in OPTIONS.items()}
_TAKEN: dict[Any, frozenset[str]] = {}


def takes(keywords: type, **defaults: Any) -> Callable[[_Function], _Function]:
    """Spells out a function's `**options` in its signature and its docstring."""

    def spell_out(function: _Function) -> _Function:
        options, lines, listed = defined_in(keywords), "", list[str]()
        for group in GROUPS:
            if names := [
                option for option in defined_in(group) if option in options and option not in listed
            ]:
                helps = "".join(f"    {name}: {options[name].help}\n" for name in names)
                lines += f"Options for {group.__doc__}:\n{helps}\n"
                listed += names
        signature, kind = inspect.signature(function), inspect.Parameter.KEYWORD_ONLY
        *own, _ = signature.parameters.values()
        # Their types would fill the first screen of `help`. Type checkers read the `keywords`.
        usual = _DEFAULTS | defaults
        own += [inspect.Parameter(name, kind, default=usual[name]) for name in listed]
        function.__signature__ = signature.replace(parameters=own)  # type: ignore[attr-defined]
        function.__doc__ = f"{inspect.cleandoc(function.__doc__ or '')}\n\n{lines}"
        _TAKEN[function] = frozenset(options)
        return function

    return spell_out


class Settings(NamedTuple):
    """What a search prefers, and when it stops."""

    time_limit: float | None = 60
    effort: float | None = 1
    gap: float = 0
    seed: int = 0
    then: tuple[str, ...] = ()

    def core(self) -> _core.Settings:
        return _core.Settings(*self)


class Options:
    """The options of one call. Each is an attribute."""

    is_quiet = False
    """Whether doubts about the book have been voiced already, from a sample of it."""

    is_routed = False
    """Whether the book has to be read as steps."""

    def __init__(self, given: Mapping[str, Any] = {}, function: Any = None) -> None:
        if function and not given.keys() <= _TAKEN[function]:
            unknown = next(name for name in given if name not in _TAKEN[function])
            raise TypeError(f"{function.__name__}() got an unexpected keyword argument {unknown!r}")
        self.given = dict(given)
        vars(self).update(_DEFAULTS, **given)
        self.names: tuple[str | None, str | None, str | None] = (None, None, None)
        """What the columns of the value, the deadline and the id are called."""
        if given:
            value = self.value
            worth = str(arguments.as_decimal(value)) if arguments.is_number(value) else None
            ids = "/".join(self.columns("id")) or None
            self.names = (worth or self._column("value"), self._column("deadline"), ids)
            self._check()
            self.is_routed = (
                any(given.get(name) is not None for name in _LINKS)
                or not self.pro_rata
                or self.counts_working_days
            )

    def __getattr__(self, name: str) -> Any:
        raise AttributeError(name)

    @property
    def counts_working_days(self) -> bool:
        per = self.penalty_per
        return isinstance(per, str) and _core.header_fits(arguments.text(per), "workdays")

    def _column(self, option: str) -> str | None:
        name = getattr(self, option)
        if not (name is None or isinstance(name, str)):
            raise wrong_type(option, "the name of a column", name)
        return arguments.text(name)

    def columns(self, option: str) -> list[str]:
        """The names in an option that takes one or several."""
        given = getattr(self, option)
        is_several = isinstance(given, list | tuple) and len(given) > 0
        names = list(given) if is_several else [] if given is None else [given]
        if not all(isinstance(name, str) for name in names):
            raise wrong_type(option, "the name of a column, or a list of names", given)
        return list(map(arguments.text, names))

    @property
    def has_one_value(self) -> bool:
        return bool(
            re.fullmatch(r"-?(\d+\.?\d*|\.\d+)(E[-+]?\d+)?|NaN|-?Infinity", self.names[0] or "")
        )

    def wanted(self) -> tuple[str | None, str | None, str | None]:
        """The names by which a file's header is told. An empty one stands for no column."""
        ids = self.columns("id")
        return "" if self.has_one_value else self.names[0], self.names[1], ids[0] if ids else None

    def _check(self) -> None:
        if not isinstance(self.dayfirst, bool | np.bool_ | None):
            raise wrong_type("dayfirst", "True, False or None", self.dayfirst)
        vars(self)["dayfirst"] = None if self.dayfirst is None else bool(self.dayfirst)
        if not isinstance(self.decimal, str | None):
            raise wrong_type("decimal", '"." or ","', self.decimal)
        if self.decimal not in (None, ".", ","):
            raise InputError(
                f'{self.decimal!r} is not a decimal mark; pass `decimal="."` or `decimal=","`'
            )
        if not isinstance(self.deadline_format, str | None):
            raise wrong_type("deadline_format", 'text such as "%y-%m-%d"', self.deadline_format)
        if not isinstance(self.pro_rata, bool | np.bool_):
            raise wrong_type("pro_rata", "True or False", self.pro_rata)
        units = {} if self.units is None else self.units
        if not isinstance(units, Mapping) or not all(
            isinstance(text, str) for pair in units.items() for text in pair
        ):
            raise wrong_type("units", 'a dict of column to unit, such as {"Run": "min"}', units)

    def quiet(self, **changes: Any) -> "Options":
        options = Options(self.given | changes)
        options.is_quiet = True
        return options

    def hints(self, t: object) -> Iterator[str | None]:
        """The names that the caller uses, which an empty list of rows is taken to have."""
        yield from (None if self.has_one_value else self.names[0], self.names[1])
        yield from self.columns("id")
        given = [t, *(getattr(self, name) for name in (*PER_ORDER, *PER_STEP))]
        yield from (name for name in given if isinstance(name, str))

    def settings(self) -> Settings:
        if self.given.keys().isdisjoint(Settings._fields) and not self.is_routed:
            return Settings()
        limit, effort, seed = self.time_limit, self.effort, self.seed
        if limit is not None:
            kind = "a number of seconds or None"
            limit = arguments.number(limit, "time_limit", kind, "zero seconds or more, or None")
        if effort is not None:
            effort = arguments.number(effort, "effort", "a number or None", "0 or more, or None")
        gap = arguments.number(self.gap, "gap", "a number", "a share from 0 to 1, such as 0.01")
        if gap > 1:
            raise InputError(f"`gap` is {gap:g}; give a share from 0 to 1, such as 0.01 for 1%")
        settings = Settings(limit, effort, gap, arguments.whole(seed, "seed") % 2**64, self._aims())
        settings.core()
        return settings

    def _aims(self) -> tuple[str, ...]:
        then = () if self.then is None else [self.then] if isinstance(self.then, str) else self.then
        if not (arguments.is_sequence(then) and all(isinstance(aim, str) for aim in then)):
            raise wrong_type("then", 'an aim such as "soonest", or a list of aims', then)
        has_steps = self.step is not None or self.routing is not None
        return tuple(dict.fromkeys(map(printable, then))) or ("soonest",) * has_steps


PER_ORDER = [
    name for name, option in defined_in(TermKeywords).items() if option.metavar == "COLUMN"
]
ROUTED = defined_in(LinkKeywords)
PER_STEP = [name for name, option in ROUTED.items() if option.metavar == "COLUMN"]
_LINKS = [*(name for name in ROUTED if name != "pro_rata"), "move_cost"]
