"""One reader for each kind of column, whichever table or argument it comes from."""
