"""The command classes, which shape --help and remember the order of options."""

import inspect
from collections.abc import Callable, Iterable
from typing import Any, Final

from typer.core import TyperCommand, TyperGroup

ORDER: Final = "elowl.order"
"""The key in a context's `meta` of the names of the options given, in order, with repeats."""

_SOURCE = (
    "A SOURCE is an ontology or data file in any format, a folder, a store file, or - for standard input."
)


def description(command: Callable[..., None]) -> str:
    """The docstring, with each paragraph on one line so that it wraps at the terminal's width."""
    paragraphs = inspect.cleandoc(command.__doc__ or "").split("\n\n")
    return "\n\n".join([*(" ".join(paragraph.split()) for paragraph in paragraphs), _SOURCE])


def examples(lines: Iterable[str]) -> str:
    return "\n\n".join(("[bold]Examples[/bold]", *(f"elowl {line}" for line in lines)))


def _with_bare_flags(parameters: list[Any]) -> list[Any]:
    """typer would show a type beside a flag, as if it took a value."""
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    return parameters


class Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _with_bare_flags(super().get_params(ctx))


class Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return _with_bare_flags(super().get_params(ctx))

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        arguments = [each.metavar for each in self.params if each.param_type_name == "argument"]
        return ["SOURCE..." if arguments == ["SOURCE"] else " ".join(map(str, arguments)), "[OPTIONS]"]

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _, _, order = self.make_parser(ctx).parse_args(list(args))
        ctx.meta[ORDER] = [parameter.name for parameter in order]
        return super().parse_args(ctx, args)
