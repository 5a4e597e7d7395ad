"""The one exception that users are meant to read."""


class GroundhumError(Exception):
    """A fault in the input. The message names cause and remedy, and is shown with no traceback."""
