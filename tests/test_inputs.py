"""The forms that orders and arguments can take, other than frames and files."""

import dataclasses
import datetime as dt
from collections import namedtuple
from decimal import Decimal
from fractions import Fraction
from zoneinfo import ZoneInfo

import numpy as np
import pytest
import venus
from oracles import EXAMPLE

VALUES, DEADLINES = (list(column) for column in zip(*EXAMPLE, strict=True))
Row = namedtuple("Row", "price due")
BUCHAREST = ZoneInfo("Europe/Bucharest")


@dataclasses.dataclass
class Job:
    valoare: int
    termen: int


def unaligned(numbers):
    return np.frombuffer(b"\0" + np.array(numbers, np.int64).tobytes(), np.int64, offset=1)


@pytest.mark.parametrize(
    "orders",
    [
        venus.Orders(VALUES, DEADLINES),
        [list(row) for row in EXAMPLE],
        [(90, 10, "ianuarie", 20), (50, 2, "Jan", 8), (20, 4, 1, 3), (70, 2, "JANUARY", 9)],
        [{"Value": v, "Due date": d} for v, d in EXAMPLE],
        [Row(*row) for row in EXAMPLE],
        [Job(*row) for row in EXAMPLE],
        {"Preț": VALUES, "Scadență": tuple(DEADLINES)},
        {"value": unaligned(VALUES), "deadline": unaligned(DEADLINES)},
        {"value": np.repeat(VALUES, 2)[::2], "deadline": np.array(DEADLINES, "m8[h]")},
        np.array(EXAMPLE, dtype=[("value", "i4"), ("deadline", "f4")]),
        np.asfortranarray(EXAMPLE),
        *(np.array(EXAMPLE, dtype) for dtype in ("u1", "i2", ">i8", "u8", "f2", ">f8", "O", "U3")),
    ],
)
def test_every_form_gives_the_same_answer(orders):
    schedule = venus.solve(orders, 25)
    assert (schedule.loss, schedule.sequence_ids.tolist()) == (50, [4, 3, 1, 2])


def test_a_generator_and_no_orders():
    assert venus.solve(iter(EXAMPLE), 25).loss == 50
    empty = venus.solve([], 25)
    assert (empty.loss, empty.status, empty.to_pandas().shape) == (0, "optimal", (0, 7))


def test_results_own_their_data():
    columns = {"value": np.array(VALUES), "deadline": np.array(DEADLINES), "id": np.arange(4)}
    columns["note"] = np.arange(4)
    schedule, expected = venus.solve(columns, 25), venus.solve(columns, 25).to_pandas()
    for column in columns.values():
        column[:] = 0
    assert schedule.to_pandas().equals(expected)


@pytest.mark.parametrize(
    "start",
    [
        "2026-03-02",
        "2026-03-02T00:00",
        dt.date(2026, 3, 2),
        np.datetime64("2026-03-02"),
        "2.3.2026",
    ],
)
def test_starts(start):
    rows = [(1, dt.datetime(2026, 3, 2, 5)), (2, dt.datetime(2026, 3, 1))]
    schedule = venus.solve(rows, 5, start=start)
    assert schedule.loss == 2
    assert schedule.finish_times[0] == np.datetime64("2026-03-02T05")


def test_now_is_local_wall_time():
    begun = venus.solve([(1, 5)], 1, start="now").start_times[0].item()
    assert abs(begun - dt.datetime.now()) < dt.timedelta(minutes=10)


@pytest.mark.filterwarnings("ignore:every deadline is before the start")
@pytest.mark.parametrize(
    ("due_time", "on_time"), [(None, 0), ("17:00", 9), ("24:00", 16), (dt.time(9, 30), 1)]
)
def test_due_time(due_time, on_time):
    rows = [(1, dt.date(2026, 3, 2))] * 20
    assert venus.solve(rows, 1, start="2026-03-02 08:00", due_time=due_time).earned == on_time


def test_zoned_times_count_elapsed_time():
    naive, eve = dt.datetime(2026, 3, 30), dt.datetime(2026, 3, 29)
    zoned = naive.replace(tzinfo=BUCHAREST)
    assert venus.solve([(1, naive)] * 30, 1, start=eve).earned == 24
    assert venus.solve([(1, zoned)] * 30, 1, start=eve).earned == 23
    assert venus.solve([(1, naive)] * 30, 1, start=eve.replace(tzinfo=BUCHAREST)).earned == 23
    assert venus.solve([(1, zoned)], 1, start=eve).start_times[0] == np.datetime64("2026-03-28T22")
    assert next(iter(venus.Orders([1], [zoned]))).deadline.tzinfo == BUCHAREST


@pytest.mark.parametrize(
    ("orders", "options", "message"),
    [
        ([(1, 1), (-2, 1)], {}, 'row 1, column "value": the value -2 is negative'),
        ([(1, 1), (None, 1), (np.nan, 2)], {}, "rows 1, 2, .*missing"),
        ([(np.inf, 1)], {}, "row 0.*infinite"),
        ([(1, np.nan)], {}, 'row 0, column "deadline".*missing'),
        ([(1, 1), (1, 2, 3)], {}, "row 1 has 3 items"),
        ({"value": [1], "deadline": [1, 2]}, {}, "has 1 items but"),
        ({"a": [1], "deadline": [1]}, {}, 'the columns are "a", "deadline"'),
        ({"value": [1], "price": [1], "due": [1]}, {}, 'both "value" and "price"'),
        ([(1, "2026-03-05")], {}, 'start="2026-03-05 08:00"'),
        ([(1, 30, "februarie", 1)], {}, "no day"),
        (np.zeros((2, 3)), {}, "shape"),
        (EXAMPLE, {"t": 0}, "at least a microsecond"),
        (EXAMPLE, {"t": float("nan")}, "finite"),
        (EXAMPLE, {"t": "soon"}, "no column.*90min"),
        (EXAMPLE, {"t": None}, "t=2"),
        (EXAMPLE, {"start": "3/4/2026"}, "read one way"),
        (EXAMPLE, {"due_time": "17:00"}, "these deadlines are hours"),
        ([(1, "2026-03-29 03:30")], {"start": "2026-03-01[Europe/Bucharest]"}, "clock change"),
    ],
)
def test_bad_input_names_place_and_cause(orders, options, message):
    with pytest.raises(venus.InputError, match=message):
        venus.solve(orders, **{"t": 1} | options)


@pytest.mark.parametrize(
    ("orders", "t"), [(5, 1), (b"venus.in", 1), ([1, 2], 1), ([(object(), 1)], 1), (EXAMPLE, True)]
)
def test_wrong_types(orders, t):
    with pytest.raises(TypeError):
        venus.solve(orders, t)


@pytest.mark.parametrize(
    "call",
    [
        lambda: venus.solve(EXAMPLE, Decimal("1e99999999")),
        lambda: venus.solve(EXAMPLE, Decimal("1e-99999999")),
        lambda: venus.solve(EXAMPLE, 10**5000),
        lambda: venus.solve([(10**5000, 1)], 1),
        lambda: venus.solve([(1, 10**5000)], 1),
        lambda: venus.solve(EXAMPLE, 1, machines=-(10**5000)),
        lambda: venus.solve(EXAMPLE, 1, machines=[10**5000]),
        lambda: venus.solve(EXAMPLE, 1, time_limit=-(10**5000)),
        lambda: venus.evaluate([(1, 1)], 1, [10**5000]),
        lambda: venus.solve(EXAMPLE, 1).quote(10**5000, 1),
    ],
)
def test_numbers_too_long_to_print_are_refused(call):
    with pytest.raises(venus.InputError):
        call()


def test_fractions_are_numbers():
    assert venus.solve([(Fraction(1, 4), 1)] * 4, Fraction(1, 3)).loss == 0.25
