"""What the package raises and warns with."""


class InputError(ValueError):
    """An argument cannot be used. The message names the cause and the remedy."""


class OtherSettingsError(InputError):
    """A checkpoint was made for another request. ``differing`` names the entries."""

    def __init__(self, message: str, differing: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.differing = differing


class AsymdistWarning(UserWarning):
    """The result stands, but something about it should be known."""
