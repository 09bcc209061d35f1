"""A frozen step holds its crew member only from hour 3, so other work may have that member before."""
import venus

shop = dict(centres={"A": 1, "B": 1, "C": 1, "Crew": 1}, start="2026-03-02 08:00")
old = venus.solve({"id": ["X", "X"], "value": [5, 5], "deadline": [100, 100]},
                  t=[3, 2], step=[1, 2], at=["A", "B"], needs=[None, "Crew"], **shop)
book = {"id": ["X", "X", "N"], "value": [5, 5, 100], "deadline": [100, 100, 2]}
steps = dict(t=[3, 2, 2], step=[1, 2, 1], at=["A", "B", "C"], needs=[None, "Crew", "Crew"], **shop)
witness = venus.solve(book, previous=old, **steps)
assert witness.loss == 0
assert (witness.start_times[:2] == old.start_times).all() and (witness.machine[:2] == old.machine).all()
new = venus.solve(book, previous=old, freeze=4, **steps)
assert (new.lower_bound, new.loss) == (0, 0), (new.loss, new.lower_bound, new.status)
assert venus.solve(book, previous=old, freeze=4, must=[False, False, True], **steps).loss == 0
