"""Books with routes, as exports have them."""

import math
import pickle
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import venus
from venus._cli import main

WORKBOOK = Path(__file__).parent.parent / "examples/routes.xlsx"
BOOK = {
    "id": [*"AAABB"],
    "value": [90, 90, 90, 50, 50],
    "deadline": [9, 9, 9, 4, 4],
    "Op": [10, 20, 30, 10, 20],
    "Centre": ["Saw", "Mill", "Saw", "Saw", "Mill"],
    "Hours": [2, 3, 1, 1, 2],
}
ROUTES = {"t": "Hours", "step": "Op", "at": "Centre"}
FINISHES = [3, 6, 7, 1, 3]


def solve(columns={}, **options):  # noqa: B006
    return venus.solve(BOOK | columns, **ROUTES | options)


def test_the_result_has_a_row_for_each_step_and_counts_orders():
    schedule = solve({"deadline": [6, 6, 6, 4, 4]}, needs=[None, "Setter", None, None, None])
    assert list(schedule.to_pandas()) == [
        *("id", "step", "value", "deadline", "centre", "machine", "using", "start", "finish"),
        *("on_time", "Op", "Centre", "Hours"),
    ]
    assert (schedule.loss, schedule.earned, schedule.status) == (50, 90, "optimal")
    assert schedule.losses.tolist() == [0, 0, 0, 0, 50]
    assert schedule.on_time.tolist() == [True, True, True, False, False]
    assert "late 1 of 2" in repr(schedule)
    assert schedule.by_order().to_polars().rows() == [
        ("A", 90, 6, 0, 6, True, 0),
        ("B", 50, 4, 2, 7, False, 50),
    ]


@pytest.mark.parametrize("ending", ["csv", "xlsx", "parquet", "json"])
def test_a_path_with_figures_on_the_first_row_alone_and_steps_out_of_order(ending, tmp_path):
    frame = pd.DataFrame(BOOK).rename(columns={"id": "Work order"})
    frame["Op"] = ["0005", "0020", "0100", "10", "20"]
    frame.loc[[1, 2, 4], ["value", "deadline"]] = None
    frame, path = frame.iloc[[2, 4, 0, 3, 1]], tmp_path / f"book.{ending}"
    if ending == "json":
        frame.to_json(path, orient="records")
    else:
        getattr(frame, f"to_{ending.replace('xlsx', 'excel')}")(path, index=False)
    schedule = venus.solve(path, **ROUTES)
    assert schedule.finish_times.tolist() == [7, 3, 3, 1, 6]
    assert schedule.to_pandas()["step"].tolist()[-1] == "0100"
    schedule.write(plan := tmp_path / f"plan.{ending}")
    assert len(schedule.changes(plan)) == 0


def test_a_slip_that_splits_a_route_is_pointed_out():
    with pytest.warns(UserWarning, match="'a' and 'A' count as two orders"):
        solve({"id": [*"AAaBB"]})
    routing = {"Item": ["desk", "Desk."], "Op": [1, 2], "Centre": ["Saw", "Mill"], "Hours": [1, 1]}
    book = {"value": [5], "due": [9], "Item": ["desk"]}
    with pytest.warns(UserWarning, match="`routing`.*count as two products"):
        venus.solve(book, **ROUTES, routing=routing, routing_on="Item")


def test_a_step_is_not_taken_for_the_heading_of_a_group(saved):
    rows = ["id,value,due,In,Note,Op,At,t", "A,5,9,0,x,1,S,1", "A,5,,,,2,M,1", "B,5,9,0,x,1,S,1"]
    assert len(venus.solve(saved("\n".join(rows)), "t", step="Op", at="At")) == 3


def test_each_term_of_a_duration_has_its_own_unit():
    columns = {
        "Setup (h)": [1, None, 0.5, 0, 1],
        "Qty": [2, 2, 2, 3, 3],
        "Run (min)": [30, 90, 15, 20, 20],
    }
    assert solve(columns, t="Setup (h) + Qty * Run (min)").finish_times.tolist() == FINISHES
    assert solve(t="30min + Hours * 0.5 + Hours * 0.5", then="finish").makespan == 9
    with pytest.raises(venus.InputError, match=r'row 1 \(order A, step 20\), column "Qty"'):
        solve(columns | {"Qty": [2, None, 2, 3, 3]}, t="Setup (h) + Qty * Run (min)")


@pytest.mark.parametrize("status", ["Finished", "completed", "CNF PRT REL", "yes", True])
def test_a_step_that_is_done_takes_no_time(status):
    others = False if status is True else "Not finished"
    columns = {"Hours": [None, 3, 1, None, None], "Centre": ["Gone", "Mill", "Saw", None, None]}
    schedule = solve(columns, done=[status, others, None, status, status])
    assert schedule.sequence.tolist() == [1, 2]
    assert schedule.machine.tolist() == [-1, 0, 1, -1, -1]
    assert np.isnan(schedule.start_times).tolist() == [True, False, False, True, True]
    assert (schedule.earned, schedule.by_order()["id"].tolist()) == (90, ["A"])
    assert "late 0 of 1" in repr(pickle.loads(pickle.dumps(schedule)))


def test_a_status_that_is_not_known_gets_a_warning():
    with pytest.warns(UserWarning, match="'Kitted' is taken to mean not done"):
        assert len(solve(done=["Kitted", "PCNF", "In progress", "Open", "REL"])) == 5


@pytest.mark.parametrize("book", [{"done": [True] * 5}, {"columns": {k: [] for k in BOOK}}])
def test_a_book_with_no_work_left(book, tmp_path):
    schedule = solve(**book)
    assert (len(schedule), schedule.loss, schedule.status, len(schedule.by_order())) == (
        0,
        0,
        "optimal",
        0,
    )
    for ending in "csv", "html":
        schedule.write(tmp_path / f"plan.{ending}")


@pytest.mark.parametrize(
    ("centres", "names"),
    [
        ({"Saw": 1, "Mill": 2}, ["Saw", "Mill 1", "Mill 2"]),
        ({"Saw": math.inf, "Mill": [1, 2]}, ["Saw", "Mill 1", "Mill 2"]),
        ({"Saw": {"a": 1}, "Mill": {"a": 1, "b": 2}}, ["Saw a", "Mill a", "b"]),
        (
            {"Work centre": ["Saw", "Mill"], "Machines": ["unlimited", 2]},
            ["Saw", "Mill 1", "Mill 2"],
        ),
        (
            pl.DataFrame(
                {"Centre": ["Saw", "Mill", "Mill"], "Machine": [*"xyz"], "Speed": [1, 1, 2]}
            ),
            [*"xyz"],
        ),
    ],
)
def test_the_forms_of_centres(centres, names):
    schedule = solve(centres=centres, allowed=[None, names[1], None, None, names[2]])
    machines = dict(zip(schedule.sequence, schedule.to_pandas()["machine"], strict=True))
    assert [machines[row] for row in (0, 1, 4)] == names


def test_a_changeover_for_one_centre_needs_only_its_families():
    table = {"Mill": {("red", "blue"): 1, ("blue", "red"): 2}}
    schedule = solve(family=[None, "red", "steel", None, "blue"], changeover=table)
    assert (schedule.changeover_time, schedule.finish_times[2]) == (2, 9)
    with pytest.raises(venus.InputError, match=r"order B, step 20.*family is missing"):
        solve(family=[None, "red", None, None, None], changeover=table)


def test_without_at_the_machines_are_chosen_as_for_one_step():
    t = {"old": [2, None, 1, 1, None], "new": [None, 3, None, None, 2]}
    schedule = solve(at=None, t=t, machines={"old": 1, "new": 1})
    assert schedule.finish_times.tolist() == FINISHES
    assert "centre" not in schedule.to_pandas()
    assert solve(at=None, machines=9, needs=["Setter"] * 5, then="finish").makespan == 9


def test_parts_come_first_and_need_no_figures(saved):
    path = saved('id,value,due,After,t\nleg,,,,2\ntop,,,,3\ntable,80,5,"leg, top",1\n')
    schedule = venus.solve(path, "t", after="After", machines=2)
    assert (schedule.loss, schedule.earned, schedule.finish_times.tolist()) == (0, 80, [2, 3, 4])
    assert schedule.to_pandas()["deadline"].isna().tolist() == [True, True, False]


ORDERS = {
    "Job": [7, 8],
    "value": [90, 50],
    "deadline": [9, 4],
    "Item": ["desk", "stool"],
    "Qty": [1, 2],
}
ROUTING = {
    "Item": ["stool", "desk", "desk", "stool", "desk"],
    "Op": [2, 1, 2, 1, 3],
    "Centre": ["Mill", "Saw", "Mill", "Saw", "Saw"],
    "Hours": [1, 2, 3, 0.5, 1],
}
JOINED = {"t": "Qty * Hours", "step": "Op", "at": "Centre", "routing_on": "Item"}


def test_a_routing_gives_each_order_its_steps(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "shop.xlsx") as book:
        pd.DataFrame(ORDERS).to_excel(book, sheet_name="Orders", index=False)
        pd.DataFrame(ROUTING).to_excel(book, sheet_name="Routing", index=False)
    for orders, routing in (
        (ORDERS, pd.DataFrame(ROUTING)),
        (path, path),
        (venus.parse_file(path)[0], ROUTING),
    ):
        schedule = venus.solve(orders, **JOINED, routing=routing, must=[False, True])
        assert schedule.by_order()["finish"].tolist() == [7, 3]
        assert schedule.sequence_ids.tolist() == [8, 7, 8, 7, 7]
    stored = pickle.loads(pickle.dumps(schedule))
    assert stored.earliest_promise(product="stool", Qty=2) == 5
    assert stored.quote(10, 1, product="stool", Qty=2) == (False, 10, None)


@pytest.mark.parametrize(
    ("columns", "options", "message"),
    [
        (
            {"value": [90, 80, None, 50, 50]},
            {},
            r"rows 0, 1 \(order A, step 10; .*disagree on its value",
        ),
        ({"deadline": [9, 9, 9, 4, 5]}, {}, "rows 3, 4 .*disagree on its deadline"),
        ({}, {"must": [1, 0, None, 0, 0]}, "disagree on its `must`"),
        ({}, {"penalty": [1, "1%", 1, 1, 1]}, "disagree on its penalty"),
        ({"value": [90, 90, 90, None, None]}, {}, r"order B.*value is missing"),
        ({"id": ["A", None, "A", "B", "B"]}, {}, "row 1.*id is missing"),
        ({"Op": [1, None, 3, 1, 2]}, {}, r"order A.*step is missing"),
        ({"Op": [1, "next", 3, 1, 2]}, {}, "'next' is no step"),
        ({"Centre": ["Saw", "", "Saw", "Saw", "Saw"]}, {}, "order A, step 20.*centre is missing"),
        ({"Hours": [1, 1, -1, 1, 1]}, {}, "order A, step 30"),
        ({}, {"centres": {"Saw": 1}}, "order A, step 20.*no centre 'Mill'; add it"),
        ({}, {"centres": {"Saw": 1, "Mill": 1.5}}, r"`centres`\['Mill'\] is 1.5"),
        ({}, {"centres": {"Saw": 60_000, "Mill": 60_000}}, "limit of 100,000 machines"),
        ({}, {"centres": dict.fromkeys(range(10_001), 1)}, "limit of 10,000"),
        ({}, {"machines": 2}, "give those as `centres`"),
        ({}, {"allowed": ["Mill", None, None, None, None]}, "not in its centre 'Saw'"),
        ({}, {"needs": ["Saw", None, None, None, None]}, "its own centre"),
        ({}, {"wait": [0, -1, 0, 0, 0]}, "step 20.*wait must be 0 or more"),
        ({}, {"after": ["B", None, None, "A", None]}, r"order A.*order B.*circle"),
        ({}, {"after": ["C", None, None, None, None]}, "no order 'C'"),
        (
            {},
            {"done": ["2026-03-02", "", "", "", ""]},
            "`done`: it is a date, but there is no start",
        ),
        ({}, {"done": ["?", "", "", "", ""]}, "no status"),
        ({}, {"routing": ROUTING}, "each row is an order"),
        ({}, {"routing_on": "Op"}, "add `routing`"),
    ],
)
def test_bad_input_names_the_order_the_step_and_the_remedy(columns, options, message):
    with pytest.raises(venus.InputError, match=message):
        solve(columns, **options)


def test_faults_of_a_routing_are_placed_in_their_own_table(saved):
    with pytest.raises(venus.InputError, match=r"order 8.*product 'bed' has no routing"):
        venus.solve(ORDERS | {"Item": ["desk", "bed"]}, **JOINED, routing=ROUTING)
    path = saved("Item,Op,Centre,Hours\ndesk,1,Saw,1\nstool,1,Saw,soon\n", "routing.csv")
    with pytest.raises(venus.InputError, match=r"routing.csv: line 3 \(order 8, step 1\)"):
        venus.solve(ORDERS, **JOINED, routing=path)


def test_too_many_steps_are_refused():
    count = 2_000_001
    with pytest.raises(venus.InputError, match="over the limit of 2,000,000"):
        venus.solve(
            {"id": np.ones(count), "value": np.ones(count), "due": np.ones(count)},
            1,
            step=np.ones(count),
        )


def test_hours_that_never_meet_are_named_and_others_are_avoided():
    night, day = (venus.Machine(calendar=f"Daily {it}") for it in ("22:00-06:00", "08:00-16:00"))
    shop = {"start": "2026-03-02 08:00", "calendar": "Daily 08:00-16:00", "needs": ["Crew"] * 5}
    with pytest.raises(venus.InputError, match=r"step 10.*hours of 'Saw' and 'late' never meet"):
        solve(centres={"Saw": 1, "Mill": 1, "Crew": {"late": night}}, **shop)
    schedule = solve(centres={"Saw": 1, "Mill": 1, "Crew": {"late": night, "early": day}}, **shop)
    assert set(schedule.to_pandas()["using"]) == {"early"}


def test_orders_of_one_step_go_to_the_solvers_for_those():
    rng = np.random.default_rng(0)
    book = {
        "id": np.arange(50_000),
        "value": rng.integers(1, 99, 50_000),
        "due": rng.integers(0, 9999, 50_000),
    }
    done = np.arange(50_000) % 7 == 0
    plain = venus.solve({name: it[~done] for name, it in book.items()}, 1, machines=2)
    routed = venus.solve(
        book, 1, step=np.ones(50_000), at=["Saw"] * 50_000, centres={"Saw": 2}, done=done
    )
    assert (routed.loss, routed.status) == (plain.loss, "optimal")


def test_repeated_ids_without_step_are_orders_of_their_own():
    assert "of 5" in repr(venus.solve(BOOK, "Hours", at="Centre"))


def test_evaluate_refuses_a_sequence_against_a_route_or_a_pin():
    assert venus.evaluate(BOOK, **ROUTES, sequence=range(5)).loss == 50
    with pytest.raises(venus.InputError, match=r"order A, step 20.*before one that it waits for"):
        venus.evaluate(BOOK, **ROUTES, sequence=[1, 0, 2, 3, 4])
    with pytest.raises(venus.InputError, match=r"order B, step 10.*cannot start at its `pin`"):
        venus.evaluate(BOOK, **ROUTES, sequence=range(5), pin=[None, None, None, 0, None])


def test_compare_plays_each_rule_at_every_queue():
    table = venus.compare(BOOK, **ROUTES)
    assert table["loss"].tolist() == [0, 50, 0, 50]
    assert venus.sweep(BOOK, ["Hours", 9], step="Op", at="Centre")["loss"].tolist() == [0, 140]


def test_groups_may_use_the_same_ids():
    frame = pd.concat(
        [pd.DataFrame(BOOK).assign(plant=it, Hours=[2, 3, 1, 1, 2 * it]) for it in (1, 2)]
    )
    frame = frame.assign(Crew="Setter", Done=[True] + [False] * 9).iloc[
        [0, 5, 1, 6, 2, 7, 3, 8, 4, 9]
    ]
    options = ROUTES | {
        "needs": "Crew",
        "done": "Done",
        "centres": {"Saw": 1, "Mill": 1, "Setter": 2},
    }
    for groups in (
        (found := venus.solve_groups(frame, by="plant", **options)),
        pickle.loads(pickle.dumps(found)),
    ):
        assert groups.summary().to_polars().rows() == [
            (1, 2, 0, 0, 140, "optimal"),
            (2, 2, 1, 50, 90, "optimal"),
        ]
        parts = [venus.solve(frame[frame["plant"] == it], **options).to_arrow() for it in (1, 2)]
        assert pa.table(groups).equals(pa.concat_tables(parts))
        assert groups[2].by_order()["loss"].tolist() == [0, 50]


def test_dask_says_where_to_solve_routes():
    import dask.dataframe as dd

    with pytest.raises(venus.InputError, match=r"use venus\.solve"):
        venus.dask.solve(dd.from_dict(BOOK, 1), 1, step="Op")


def test_the_command_plans_the_example_workbook(tmp_path, capsys):
    words = [WORKBOOK, "-t", "Setup (min) + Qty * Run (min)", "--step", "Op", "--at", "Centre"]
    words += ["--centres", WORKBOOK, "--needs", "Crew", "--done", "Status", "--start", "2026-03-02"]
    words += ["--down", "Mill 1=0..40", "--effort", "0.1", "--by-order", "--waits", "WO-208"]
    words += [
        "--bottlenecks",
        "--compare",
        "-o",
        tmp_path / "plan.xlsx",
        "--plot",
        tmp_path / "a.png",
    ]
    assert main(list(map(str, words))) == 0
    printed = capsys.readouterr().out
    assert all(it in printed for it in ("of 14", "behind", "saving", "earliest deadline"))
    plan = pd.DataFrame(list(openpyxl.load_workbook(tmp_path / "plan.xlsx").active.values)[1:])
    assert set(plan[(plan[4] == "Mill") & (plan[7] < "2026-03-03 16:00")][5]) == {"Mill 2"}
