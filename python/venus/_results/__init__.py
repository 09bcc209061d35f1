"""The answer: a plan, and how its search is shown."""
