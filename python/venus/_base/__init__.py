"""Types, messages and single arguments."""
