"""The one exception that stands for a user's mistake."""


class InputError(ValueError):
    """A wrong call, setting or input. The message names the cause and, if it can, the fix."""
