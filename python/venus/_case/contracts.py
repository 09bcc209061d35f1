"""What a contract says beyond a penalty: its periods, and the time that no order should pass."""

import datetime as dt
from typing import Any

import numpy as np

from .._base import arguments
from .._base.messages import warn
from .._base.types import Array
from .._core import InputError
from .._options.options import Options
from .._reading import headers, names
from .._reading.money import PERCENT, Penalties
from .._reading.source import Source
from .._shop.shop import FAR, Shop
from .measures import Measures
from .routes import NO_TIME

PRO_RATA = "pro rata"


def periods(options: Options, shop: Shop) -> str:
    """How lateness is counted, in the core's words."""
    if not options.counts_working_days:
        return PRO_RATA if options.pro_rata else "begun"
    if shop.calendar is None:
        raise InputError('working days need a calendar; add `calendar="Mon-Fri 08:00-16:00"`')
    return "working days" + " 24:00" * (shop.due_time == 24 * arguments.HOUR)


def period(
    options: Options, source: Source | None, penalties: Penalties | None, *, is_dated: bool
) -> int:
    """The option `penalty_per`, or else what the penalties' header says."""
    if options.counts_working_days:
        return 24 * arguments.HOUR
    unit = source and headers.unit(source.header, source.unit, "rate")
    if "penalty_per" in options.given:
        per = arguments.span(options.penalty_per, "penalty_per", least=1)
        if source and unit and unit.micros not in (None, per):
            source.warn(0, f"the header speaks of {unit.name}, but `penalty_per` counts; check it")
        return per
    if source and unit and not unit.micros:
        cause = f'"{unit.name}" has no fixed length, so the penalty is taken for each hour'
        source.warn(0, f"{cause}; pass `penalty_per`")
    is_share = penalties is not None and (penalties.charges == PERCENT).any()
    if is_share and is_dated and not unit and not options.is_quiet:
        own = f'column "{source.name}"' if source and source.is_named else "`penalty`"
        warn(
            f"{own}: the share is charged for each hour late; say the period, "
            'as in `penalty_per="1d"`'
        )
    return (unit and unit.micros) or arguments.HOUR


def latest(measures: Measures, given: Any) -> Array:
    """Microseconds after the start, from spans after the deadlines or from dates."""
    orders, shop = measures.orders, measures.shop
    assert orders._steps
    dues = shop.elapsed(shop.aligned(orders._deadlines, shop.due_time))
    style, found = shop.style(measures.options.is_quiet), np.full(len(orders), NO_TIME)
    source = Source.single(given, "`latest`", style) if _is_date(given, orders._headers()) else None
    if source:
        found[:] = shop.elapsed(shop.times(source, "time", shop.due_time))
    elif (
        not measures.is_one(given)
        and names.dated(column := orders._source(given, "latest", style)).any()
    ):
        rows, filled = column.filled()
        found[rows] = shop.elapsed(shop.times(filled, "time", shop.due_time))
    else:
        spans = measures.spans(given, "latest", -1)[0]
        is_set = (spans >= 0) & ~orders._steps.lacking("deadline")
        found[is_set] = (dues + spans)[is_set].clip(max=FAR)
    is_early = (found != NO_TIME) & (found < dues) & ~orders._steps.lacking("deadline")
    if (is_early := is_early & ~orders._steps.done).any():
        column_name = given if isinstance(given, str) and not source else None
        cause = "`latest` is before the deadline; give the deadline or a later time"
        raise orders._place.errors(np.flatnonzero(is_early), column_name, cause)
    orders._steps.check_agreement("`latest`", given if isinstance(given, str) else None, found)
    return np.where(found >= FAR, NO_TIME, found)


def _is_date(given: Any, columns: list[str]) -> bool:
    if isinstance(given, str):
        return given not in columns and bool(names.HAS_DATE.search(given))
    return isinstance(given, dt.date | np.datetime64)
