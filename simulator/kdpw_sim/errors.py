"""The error that says a mistake is the caller's, not ours."""


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the place."""
