"""Keywords that several public functions share, written once and still shown by ``help``.

A group of them is a ``TypedDict`` whose entries are ``Annotated[type, default]``. A function takes
it as ``**keywords: Unpack[Group]``, which editors and type checkers understand.
"""

import inspect
from collections.abc import Callable, Mapping
from typing import Annotated, Any, TypeVar, cast, get_args, get_origin

_Function = TypeVar("_Function", bound=Callable[..., Any])
_Keywords = TypeVar("_Keywords", bound=Mapping[str, Any])
_P = inspect.Parameter


def defaults(group: Any) -> dict[str, Any]:
    """The default of each keyword of a group that has one."""
    hints = group.__annotations__.items()
    return {name: get_args(hint)[1] for name, hint in hints if get_origin(hint) is Annotated}


def spelled_out(group: Any, **rest: Any) -> Callable[[_Function], _Function]:
    """List a group's keywords in a function's signature. The function itself is not wrapped.

    ``rest`` gives a name and a hint to the keywords that have no default, which stay under ``**``.
    """

    def declare(function: _Function) -> _Function:
        signature, hints = inspect.signature(function), group.__annotations__
        parameters = [p for p in signature.parameters.values() if p.kind is not _P.VAR_KEYWORD]
        for name, default in defaults(group).items():
            hint = get_args(hints[name])[0]
            parameters.append(_P(name, _P.KEYWORD_ONLY, default=default, annotation=hint))
        parameters += [_P(name, _P.VAR_KEYWORD, annotation=hint) for name, hint in rest.items()]
        vars(function)["__signature__"] = signature.replace(parameters=parameters)
        return function

    return declare


def completed(keywords: _Keywords, group: Any) -> _Keywords:
    """The keywords that were given, with the group's defaults for the others."""
    if unknown := keywords.keys() - group.__annotations__.keys():
        raise TypeError(f"got an unexpected keyword argument {min(unknown)!r}")
    return cast(_Keywords, defaults(group) | dict(keywords))


def among(keywords: Mapping[str, Any], group: Any) -> Any:
    """The keywords that belong to a group."""
    return {name: value for name, value in keywords.items() if name in group.__annotations__}
