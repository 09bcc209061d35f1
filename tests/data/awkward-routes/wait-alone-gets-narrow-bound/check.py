"""With `wait` alone, the bound covers every plan: a lost order may be a short cut."""
import venus

changeover = {("a", "b"): 0, ("b", "c"): 0, ("a", "c"): 10, ("b", "a"): 10, ("c", "a"): 10, ("c", "b"): 10}
book = {"id": list("ABC"), "value": [50, 1, 50], "deadline": [1, 0.5, 4]}
terms = dict(t=[1, 1, 1], family=list("abc"), changeover=changeover, wait=[0, 0, 0.5])
assert venus.evaluate(book, sequence=[0, 1, 2], **terms).loss == 1
assert venus.solve(book, pin=[0, None, None], **terms).loss == 1
found = venus.solve(book, **terms)
assert found.lower_bound <= 1, (found.loss, found.lower_bound, found.status)
