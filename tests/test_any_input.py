"""Whatever comes in, Venus answers or raises one of its documented errors."""

import datetime as dt
import pickle
import re
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import venus
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

EDGES = [0, 1, 2, -1, 2**31, 2**63 - 1, -(2**63), 2**64, 10**38, 10**400, 1e-9, 1e18, 1e308, 5e-324]
WORDS = ["", "now", "90min", "1:30", "2026-03-29 03:30", "0001-01-01", "9999-12-31 24:00", "\ud800"]
WORDS += ["1e400", "1e-400", "value", "deadline", "3/4/26", "2026-03-02[Europe/Bucharest]", "1,5 €"]
scalars = st.one_of(
    st.sampled_from([*EDGES, *WORDS, None, True, b"x", 1j, Decimal("sNaN"), Fraction(1, 3)]),
    st.integers(-3, 50),
    st.floats(),
    st.decimals(),
    st.text(max_size=6),
    st.dates(),
    st.times(),
    st.timedeltas(),
    st.datetimes(timezones=st.none() | st.timezones()),
    arrays.scalar_dtypes().flatmap(arrays.from_dtype),
)
anything = scalars | st.lists(scalars, max_size=3) | st.dictionaries(st.text(), scalars, max_size=2)
numbers = st.sampled_from(EDGES) | st.integers(0, 50)


def column(likely):
    plain = st.lists(likely, min_size=3, max_size=3)
    wild = st.lists(scalars, min_size=3, max_size=3) | arrays.arrays(arrays.scalar_dtypes(), 3)
    return st.one_of(plain, st.just([5, 6, 7]), wild)


books = st.fixed_dictionaries(
    {"value": column(numbers), "deadline": column(numbers) | column(st.datetimes())},
    optional={"id": column(numbers), "key": column(numbers)},
)
OPTIONS = {
    "start": st.datetimes(timezones=st.none() | st.timezones()),
    "machines": numbers | st.lists(numbers, max_size=3),
    "calendar": st.sampled_from(["Mon 08:00-08:00:00.000001", "Daily 22:00-06:00"]),
    "due_time": st.times(),
    "time_limit": numbers,
    "release": column(numbers),
    "must": column(st.booleans()),
    "allowed": column(st.integers(0, 1)),
    "penalty": numbers | column(numbers),
    "penalty_per": numbers,
    "family": column(st.integers(0, 2)),
    "then": st.lists(st.sampled_from(["soonest", "changeovers", "finish"]), max_size=2),
}
options = st.lists(st.sampled_from([*OPTIONS]), unique=True, max_size=4).flatmap(
    lambda names: st.fixed_dictionaries({name: OPTIONS[name] for name in names})
)
options |= st.fixed_dictionaries({"family": OPTIONS["family"], "changeover": numbers | anything})
NAMES = [*OPTIONS, "value", "deadline", "id", "dayfirst", "decimal", "effort", "gap", "seed"]
NAMES += ["deadline_format", "default_deadline"]
wild_option = st.dictionaries(st.sampled_from(NAMES), anything, max_size=1)
durations = st.one_of(st.just(2), numbers, column(numbers), anything)


# Ours name an argument or a row. Any other has escaped from a library.
OUR_TYPE_ERRORS = re.compile(r"^`.*`|row \d+ (must be|holds a)")


def attempt(call, *arguments, **keywords):
    """The result, or `None` after a documented error. Any other error fails the test."""
    try:
        return call(*arguments, **keywords)
    except (venus.InputError, OSError):
        return None
    except TypeError as error:
        if not OUR_TYPE_ERRORS.search(str(error)):
            raise
        return None


@settings(max_examples=1200)
@given(books | anything, durations, options | wild_option, st.tuples(numbers | scalars, scalars))
def test_solve_and_its_result(tmp_path, orders, t, keywords, new):
    schedule = attempt(venus.solve, orders, t, **keywords)
    if schedule is None:
        return
    assert sorted(schedule.sequence) == list(range(len(schedule.on_time)))
    assert 0 <= schedule.lower_bound <= schedule.loss
    assert pickle.loads(pickle.dumps(schedule)).loss == schedule.loss
    assert f"late {np.count_nonzero(~schedule.on_time):,} of" in repr(schedule)
    attempt(lambda: (repr(schedule.explain()), schedule.earliest_promise()))
    attempt(schedule.quote, *new)
    attempt(schedule.quote, *new, t=3)
    for ending in ("out", "csv", "json"):
        attempt(schedule.write, tmp_path / f"a.{ending}")


ROUTE_OPTIONS = {
    "at": column(st.sampled_from(["Saw", "Mill"])),
    "centres": st.fixed_dictionaries({"Saw": numbers, "Mill": st.just(2)}) | anything,
    "wait": numbers | column(numbers),
    "after": column(st.none() | st.integers(5, 6)),
    "needs": column(st.none() | st.just("Mill")),
    "done": column(st.booleans()),
    "pin": column(st.none() | numbers),
}
route_options = st.lists(st.sampled_from([*ROUTE_OPTIONS]), unique=True, max_size=3).flatmap(
    lambda names: st.fixed_dictionaries({name: ROUTE_OPTIONS[name] for name in names})
)


@pytest.mark.filterwarnings("ignore::UserWarning")
@settings(max_examples=500)
@given(st.tuples(numbers, numbers), column(numbers), column(numbers), route_options, options)
def test_routes(tmp_path, first, t, step, routes, keywords):
    orders = {"id": [5, 5, 6], "value": [first[0], None, 4], "deadline": [first[1], None, 9]}
    schedule = attempt(venus.solve, orders, t, step=step, **routes, **keywords)
    if schedule is None:
        return
    assert 0 <= schedule.lower_bound <= schedule.loss
    assert pickle.loads(pickle.dumps(schedule)).loss == schedule.loss
    attempt(lambda: (repr(schedule.by_order()), schedule.waits(5), schedule.bottlenecks()))
    attempt(schedule.write, tmp_path / "a.csv")


@settings(max_examples=500)
@given(books, durations, options | wild_option, anything | st.permutations(range(3)))
def test_the_other_functions(orders, t, keywords, extra):
    results = [
        attempt(venus.evaluate, orders, t, extra, **keywords),
        attempt(venus.compare, orders, t, **keywords),
        attempt(venus.sweep, orders, t, **keywords),
        attempt(venus.solve_groups, orders, t, "key", **keywords),
        attempt(venus.solve_groups, orders, t, extra, **keywords),
        attempt(venus.Orders, orders["value"], orders["deadline"], extra),
        attempt(venus.Calendar, "Daily 08:00-16:00", extra),
        attempt(venus.Calendar, extra),
    ]
    evaluated, compared = results[:2]
    if evaluated is not None and compared is not None and compared["policy"][0] == "optimal":
        assert compared["loss"][0] <= evaluated.loss * (1 + 1e-12) or "must" in keywords
    for result in filter(lambda result: result is not None, results):
        assert repr(pickle.loads(pickle.dumps(result))) == repr(result)


PIECES = ["value", "deadline", ",", ";", "\n", "\r", '"', " ", "1", "2 5", "ian", "2026-03-10", "ș"]
contents = st.binary() | st.lists(st.sampled_from(PIECES)).map(
    lambda parts: "".join(parts).encode()
)
reading = st.sampled_from(["value", "id", "sheet", "dayfirst", "decimal", "encoding"])


@settings(max_examples=500)
@given(
    st.sampled_from(
        [b"", b"value,deadline\n", b"PK\3\4", b"PAR1", b"\xff\xfe", b"\xd0\xcf\x11\xe0"]
    ),
    contents,
    st.dictionaries(reading, scalars, max_size=1),
)
def test_parse_file(saved, head, content, keywords):
    problem = attempt(venus.parse_file, saved(head + content), **keywords)
    if problem is not None:
        assert len(list(problem.orders)) == len(problem.orders)
        attempt(venus.solve, problem.orders, 1, start=dt.date(2026, 3, 2))


@pytest.mark.parametrize("label", [np.float16("inf"), np.timedelta64(1, "D")])
def test_any_number_is_a_label(label):
    families = np.array([label, "a"], object)
    assert venus.solve([(1, 1), (2, 2)], 1, family=families, changeover=1).loss == 1


def test_a_cell_that_cannot_be_hashed_is_named():
    with pytest.raises(venus.InputError, match="sNaN"):
        venus.solve([(1, 1), (1, 1)], 1, must=[0, Decimal("sNaN")])
