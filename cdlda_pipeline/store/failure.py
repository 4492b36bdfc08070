"""The exception for a run that failed through no mistake of the user's."""


class RunError(RuntimeError):
    """A step or a blocking check failed. Whatever was last published stays readable."""
