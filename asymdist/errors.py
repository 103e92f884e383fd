"""What the package raises and warns with."""


class InputError(ValueError):
    """An argument cannot be used. The message names the cause and the remedy."""


class AsymdistWarning(UserWarning):
    """The result stands, but something about it should be known."""
