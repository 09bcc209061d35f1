"""Draws the picture in the README. Run it from the project's root."""

import matplotlib.pyplot as plt
import venus

book = venus.parse_file("examples/orders.csv").orders
orders = [order for order in book if order.deadline.day <= 13]
schedule = venus.solve(
    orders,
    t=11,
    start="2026-03-02 08:00",
    due_time="17:00",
    machines={"Bench A": 1, "Bench B": 1.25},
    calendar="Mon-Fri 08:00-16:00",
)
figure, axes = plt.subplot_mosaic(
    [["gantt", "orders"], ["gantt", "load"]], figsize=(13, 7), layout="constrained"
)
venus.plot.gantt(schedule, ax=axes["gantt"])
venus.plot.orders(schedule, ax=axes["orders"]).title.set_text("What it takes to be on time")
venus.plot.load(schedule, ax=axes["load"])
figure.savefig("docs/picture.png", dpi=110)
