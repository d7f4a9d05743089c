"""The kinds of argument and option, as parameters that several commands can share."""

from collections.abc import Callable
from inspect import Parameter, Signature
from typing import Annotated, Any

from typer import Argument, Option

REQUIRED: Any = Parameter.empty


def argument(name: str, text: str, kind: type = str, default: Any = REQUIRED, metavar: str = "") -> Parameter:
    return _parameter(name, kind, default, Argument(metavar=metavar or name.upper(), help=text))


def option(
    usage: str, text: str, kind: Any = str, default: Any = None, *, name: str = "", **settings: Any
) -> Parameter:
    """Make an option from its flags and the word for its value, as in "--max-price P".

    The command receives it under `name`, which by default follows from the first flag.
    """
    *flags, metavar = usage.split()
    details = Option(*flags, metavar=metavar, help=text, **settings)
    return _parameter(name or _name_of(flags[0]), kind, default, details)


def repeatable(usage: str, text: str, *, name: str = "") -> Parameter:
    return option(usage, f"{text} Repeatable.", list[str], name=name)


def switch(flag: str, text: str, default: bool = False, *, name: str = "") -> Parameter:
    return _parameter(name or _name_of(flag), bool, default, Option(flag, help=text))


def takes(*parameters: Parameter) -> Callable[[Any], Any]:
    """Give a command these parameters, in the order of its --help. Typer reads them from its signature."""

    def with_signature(function: Any) -> Any:
        function.__signature__ = Signature(parameters)
        function.__annotations__ = {each.name: each.annotation for each in parameters}
        return function

    return with_signature


def _name_of(flag: str) -> str:
    return flag.removeprefix("--").replace("-", "_")


def _parameter(name: str, kind: Any, default: Any, details: Any) -> Parameter:
    return Parameter(name, Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, details])
