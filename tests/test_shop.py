"""Machines and calendars, against a minute-by-minute simulation."""

import datetime as dt
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
import venus
from oracles import EXAMPLE, assignment, lawler_moore, random_book

ZONE = ZoneInfo("Europe/Bucharest")
CLOSED = [dt.date(2026, 3, 31), dt.date(2026, 10, 27), dt.date(2026, 10, 28)]
CALENDARS = {
    "Mon-Fri 08:00-12:00,13:00-17:00; Sat 09:00-13:00": lambda day, hour: (
        (8 <= hour < 12 or 13 <= hour < 17) if day < 5 else day == 5 and 9 <= hour < 13
    ),
    "Fri-Sun 22:00-06:00": lambda day, hour: (
        (day >= 4 and hour >= 22) or (day in (5, 6, 0) and hour < 6)
    ),
    # It opens within the hour that a clock change skips or repeats.
    "Daily 03:30-11:00": lambda day, hour: 3.5 <= hour < 11,
}


def open_minutes(start, is_open):
    """The beginning of each working minute, in UTC."""
    utc = pd.date_range(start.astimezone(dt.timezone.utc), periods=60 * 24 * 60, freq="min")
    wall = utc.tz_convert(ZONE)
    working = list(map(is_open, wall.day_of_week, wall.hour + wall.minute / 60))
    return utc.tz_localize(None).to_numpy()[working & ~np.isin(wall.date, CLOSED)]


@pytest.mark.parametrize("speeds", [[1], [1, 1, 1], [1, 2, 0.5, 1.5]])
@pytest.mark.parametrize("start", [dt.datetime(2026, 3, 26, 9, 10), dt.datetime(2026, 10, 23, 23)])
@pytest.mark.parametrize("hours", CALENDARS)
def test_matches_a_simulation(hours, start, speeds):
    start, minute, n = start.replace(tzinfo=ZONE), np.timedelta64(1, "m"), 60
    minutes = open_minutes(start, CALENDARS[hours])
    lengths = [round(120 / speed) for speed in speeds]
    ends = sorted((k * size, at) for at, size in enumerate(lengths) for k in range(1, n + 1))[:n]
    finishes = np.array([minutes[end - 1] + minute for end, _ in ends])
    starts = np.array([minutes[end - lengths[at]] for end, at in ends])

    rng = np.random.default_rng(len(speeds))
    due = rng.choice(finishes[: n // 2], n) + rng.choice([-1, 0, 0, 700], n) * minute
    values = rng.integers(1, 100, n)
    frame = pd.DataFrame({"value": values, "due": pd.DatetimeIndex(due, tz="UTC").tz_convert(ZONE)})
    calendar = venus.Calendar(hours, closed=iter(CLOSED))
    schedule = venus.solve(frame, 2, start=start, machines=speeds, calendar=calendar)

    assert schedule.loss == assignment(values, due, finishes)
    assert np.array_equal(schedule.finish_times[schedule.sequence], finishes)
    assert np.array_equal(schedule.start_times[schedule.sequence], starts)
    assert schedule.machine[schedule.sequence].tolist() == [at for _, at in ends]
    assert np.array_equal(schedule.on_time, schedule.finish_times <= due)

    if speeds == [1]:
        each = rng.integers(1, 200, n)
        unequal = venus.solve(frame, each * minute, start=start, calendar=calendar)
        assert unequal.loss == lawler_moore(values, np.searchsorted(minutes, due), each)


@pytest.mark.parametrize("machines", [4, [1, 2, 3], list(np.arange(1, 41) / 8), {"a": 1, "b": 7}])
def test_large_timetables_have_no_overlap(machines):
    book = random_book(0, 140_000, 3000)
    schedule = venus.solve(book, 1, machines=machines)
    assert np.array_equal(schedule.on_time, schedule.finish_times <= book["deadline"])
    assert (np.diff(schedule.finish_times[schedule.sequence]) >= 0).all()
    for machine in np.unique(schedule.machine):
        rows = schedule.sequence[schedule.machine[schedule.sequence] == machine]
        assert np.array_equal(schedule.start_times[rows[1:]], schedule.finish_times[rows[:-1]])
    again = venus.evaluate(book, 1, schedule.sequence, machines=machines)
    assert (again.loss, again.status) == (schedule.loss, "optimal")


def test_names_show_in_tables_and_speed_rounds_down():
    table = venus.solve([(1, 9)] * 2, 1, machines={"old": 0.9, "new": 7}, start="2026-01-01")
    assert table.to_pandas()["machine"].tolist() == ["new", "new"]
    assert table.finish_times[0] - table.start_times[0] == np.timedelta64(3600_000_000 // 7, "us")


@pytest.mark.parametrize(
    "closed",
    [
        ["2026-03-03..2026-03-05"],
        [(dt.date(2026, 3, 3), "2026-03-05"), "2026-03-04"],
        pd.date_range("2026-03-03", "2026-03-05"),
        ["2026-03-03", pd.date_range("2026-03-04", "2026-03-05")],
        np.arange("2026-03-03", "2026-03-06", dtype="M8[D]"),
    ],
)
def test_closed_days(closed):
    calendar = venus.Calendar("Mon-Fri 08:00-16:00", closed=closed)
    schedule = venus.solve([(1, 999)] * 3, 8, start="2026-03-02", calendar=calendar)
    assert [(time.day, time.hour) for time in schedule.start_times.tolist()] == [
        (2, 8),
        (6, 8),
        (9, 8),
    ]
    assert [time.hour for time in schedule.finish_times.tolist()] == [16] * 3


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"calendar": ""}, "never open"),
        ({"calendar": "Mon 08:00-08:00"}, "never open"),
        ({"calendar": "Mon 22:00-06:00; Tue 05:00-09:00"}, "overlap on Tuesday"),
        ({"calendar": "Mon-Fry 08:00-16:00"}, '"Fry" is not a day'),
        ({"calendar": "Mon 08:00-25:00"}, "not a shift"),
        ({"calendar": "Mon 08:00-16:00", "start": None}, "start="),
        ({"machines": 0}, "at least one"),
        ({"machines": []}, "at least one"),
        ({"machines": [1, 0]}, "speed of 0"),
        ({"machines": {"a": -1}}, "speed of -1"),
    ],
)
def test_bad_shops(options, message):
    with pytest.raises(venus.InputError, match=message):
        venus.solve(EXAMPLE, 1, **{"start": "2026-03-02"} | options)


def test_far_deadlines_and_many_machines():
    shop = {"start": "2026-03-02[Europe/Bucharest]", "calendar": "Mon 08:00-09:00"}
    assert venus.solve([(1, "9999-12-31"), (2, "2026-03-02")], 1, **shop).loss == 2
    schedule = venus.solve(EXAMPLE, 25, machines=10**18)
    assert (schedule.loss, sorted(schedule.machine)) == (0, [0, 1, 2, 3])


def test_times_beyond_datetime64_say_why():
    schedule = venus.solve(EXAMPLE, 10**12, start="2026-03-02")
    assert (schedule.loss, schedule.sequence.tolist()) == (230, [0, 1, 2, 3])
    assert "loss 230" in repr(schedule)
    with pytest.raises(venus.InputError, match="beyond what a datetime64 can hold"):
        _ = schedule.finish_times


def test_weekly_rhythm_holds_for_centuries():
    shop = {"start": "2026-03-02[Europe/Bucharest]", "calendar": "Mon 08:00-09:00"}
    finishes = venus.solve([(1, 0)] * 30_000, 1, **shop).finish_times.tolist()
    walls = [time.replace(tzinfo=dt.timezone.utc).astimezone(ZONE) for time in finishes]
    assert {later - earlier for earlier, later in pairwise(walls)} == {dt.timedelta(days=7)}
