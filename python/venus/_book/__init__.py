"""From a table to a book: which column is which, and which rows are one order."""
