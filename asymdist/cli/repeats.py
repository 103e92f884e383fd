"""Flags of one value that are given twice. The last value holds, and users are told so."""

from typing import Any

from typer.core import TyperCommand

from asymdist.cli.console import tell


class Command(TyperCommand):
    """A command that gives notice of each value that a later one replaces."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """Parse as usual, once each flag's values have been compared."""
        single = [p for p in self.params if p.param_type_name == "option" and not p.multiple]
        for option in single:
            option.multiple = True  # so that the parser keeps them all
        try:
            given = self.make_parser(ctx).parse_args(args=list(args))[0]
        finally:
            for option in single:
                option.multiple = False
        for option in single:
            values = given.get(option.name or "")
            if isinstance(values, list) and len(set(values)) > 1:
                tell(f"Notice: {_replaced(option, values)}")
        return super().parse_args(ctx, args)


def _replaced(option: Any, values: list[Any]) -> str:
    *earlier, last = values
    if option.secondary_opts:
        kept, lost = [option.opts[0], option.secondary_opts[0]][:: 1 if last else -1]
        return f"{lost} and {kept} contradict each other, and the last is used: {kept}."
    lost = ", ".join(str(value) for value in dict.fromkeys(earlier) if value != last)
    return f"{option.opts[0]} takes one value, so the last is used: {last}, and not {lost}."
