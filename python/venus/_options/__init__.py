"""The options of a call, and the classes that users give as options."""
