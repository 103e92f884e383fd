"""The package's exceptions and its warning."""


class InputError(ValueError):
    """An argument cannot be used. The message names the cause and the remedy."""


class OtherSettingsError(InputError):
    """A checkpoint was made for another request. ``differing`` names the settings that differ."""

    def __init__(self, message: str, differing: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.differing = differing


class AsymdistWarning(UserWarning):
    """A notice about a result that still stands."""
