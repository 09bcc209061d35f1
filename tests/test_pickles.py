import pickle
from pathlib import Path

import pandas as pd
import pytest
import venus
from oracles import EXAMPLE
from written_plans import BOOKS

ROOT = Path(__file__).parent.parent
SHOP = {
    "start": "2026-03-02 08:00[Europe/Bucharest]",
    "due_time": "17:00",
    "calendar": venus.Calendar("Mon-Fri 08:00-16:00", closed=["2026-03-09"]),
}


def results():
    orders, _ = venus.parse_file(ROOT / "examples/orders.csv")
    schedule = venus.solve(orders, 8, machines={"old": 1, "new": 1.5}, **SHOP)
    return {
        "orders": orders,
        "schedule": schedule,
        "table": schedule.explain(),
        "unequal": venus.solve(orders, "Hours", **SHOP),
        "evaluated": venus.evaluate(EXAMPLE, 25, [0, 1, 2, 3]),
        "huge": venus.solve([(10**30, 1), (10**30 + 1, 1)], 1),
        "shop": venus.solve(
            {"value": [90, 50, 20, 70], "due": [9, 4, 12, 5], "k": [*"abab"]},
            {"old": [4, 3, 2, 5], "new": [2, None, 1, 3]},
            machines={
                "old": venus.Machine(ready=1, family="a"),
                "new": venus.Machine(down=[(1, 2)]),
            },
            release=[0, 1, 0, 2],
            must=[1, 0, 0, 0],
            allowed=[None, "old", None, [0, 1]],
            penalty=[None, "5%", 1, 2.5],
            family="k",
            changeover={("a", "b"): 1, ("b", "a"): 2},
        ),
        "aimed": venus.solve(orders, 24, then=["soonest", "finish"], **SHOP),
        "routed": venus.solve(
            {"id": [*"AAABB"], "value": [90, 90, 90, 50, 50], "due": [7, 7, 7, 4, 4]},
            [2, 3, 1, 1, 2],
            step=[10, 20, 30, 10, 20],
            at=["Saw", "Mill", "Saw", "Saw", "Mill"],
            centres={"Saw": 1, "Mill": 1, "Setter": 1},
            needs=[None, "Setter", None, None, "Setter"],
            wait=[0.5, 0, 0, 0, 0],
            done=[0, 0, 0, 1, 0],
        ),
        "works": venus.solve(**BOOKS["works"]),
        "floor": venus.solve({"value": [100, 900], "deadline": [10, 20]}, 10, spread=0.25),
        "groups": venus.solve_groups(orders, 24, "Customer", **SHOP),
    }


def assert_same(loaded, fresh):
    assert type(loaded) is type(fresh)
    assert repr(loaded) == repr(fresh)
    pd.testing.assert_frame_equal(loaded.to_pandas(), fresh.to_pandas())


@pytest.mark.parametrize("name", results())
def test_round_trip(name):
    fresh = results()[name]
    assert_same(pickle.loads(pickle.dumps(fresh)), fresh)


@pytest.mark.parametrize("path", sorted(ROOT.glob("tests/data/format-*.pickle")), ids=str)
def test_every_released_format_opens(path):
    stored, fresh = pickle.loads(path.read_bytes()), results()
    for name, loaded in stored.items():
        assert_same(loaded, fresh[name])
    assert stored["schedule"].quote(900, "2026-03-06") == fresh["schedule"].quote(900, "2026-03-06")


def test_the_small_classes_of_the_first_release_open():
    stored = pickle.loads((ROOT / "tests/data/classes-1.pickle").read_bytes())
    for calendar, order, quote, problem in stored, pickle.loads(pickle.dumps(stored)):
        assert calendar == SHOP["calendar"]
        assert (type(order), type(quote), type(problem)) == (
            venus.Order,
            venus.Quote,
            venus.Problem,
        )
        assert (order, quote, len(problem.orders)) == ((1, 90, 236), (True, 70, 4), 4)


def test_stored_hours_keep_their_meaning():
    """The second release took these for a shift of 20 hours, and for an early one on Friday."""
    stored = pickle.loads((ROOT / "tests/data/hours-2.pickle").read_bytes())
    for schedule, finishes in stored:
        assert schedule.finish_times.tolist() == finishes
        assert pickle.loads(pickle.dumps(schedule)).finish_times.tolist() == finishes


def test_a_stored_plan_with_an_overlap_opens_with_a_warning():
    with pytest.warns(UserWarning, match="two orders at once"):
        schedule = pickle.loads((ROOT / "tests/data/overlap-2.pickle").read_bytes())
    assert (schedule.machine.tolist(), schedule.status) == ([1, 0, 1], "feasible")


def test_a_frames_columns_survive():
    frame = pd.DataFrame(EXAMPLE, columns=["value", "due"]).assign(k=pd.Categorical(list("abab")))
    fresh = venus.solve(frame, 25)
    assert_same(pickle.loads(pickle.dumps(fresh)), fresh)


def test_a_later_format_is_refused():
    load, (_, *state) = venus.solve(EXAMPLE, 25).__reduce__()
    with pytest.raises(venus.InputError, match="upgrade"):
        load(999, *state)
