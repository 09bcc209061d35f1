"""The public functions, and the results that can be asked more."""
