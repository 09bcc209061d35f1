import pickle
from pathlib import Path

import pandas as pd
import pytest
import venus
from oracles import EXAMPLE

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


def test_a_frames_columns_survive():
    frame = pd.DataFrame(EXAMPLE, columns=["value", "due"]).assign(k=pd.Categorical(list("abab")))
    fresh = venus.solve(frame, 25)
    assert_same(pickle.loads(pickle.dumps(fresh)), fresh)


def test_a_later_format_is_refused():
    load, (_, *state) = venus.solve(EXAMPLE, 25).__reduce__()
    with pytest.raises(venus.InputError, match="upgrade"):
        load(999, *state)
