"""Machines, centres and changeovers, as plain data."""
