"""Columns and tables, to and from the data frame libraries."""
