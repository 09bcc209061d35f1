"""A book resolved against its shop, in the form that the core takes."""
