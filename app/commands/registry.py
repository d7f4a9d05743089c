"""Where each command enters itself, under one of the headings of --help."""

from collections import Counter
from collections.abc import Callable
from typing import Any

import typer
from typer.core import TyperCommand, TyperGroup

DECIDE = "Decide"
DESCRIBE = "Describe your constellation"
STUDY = "Study and certify the paper's model"


class _GroupedHelp(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width = max(map(len, self.commands))
        for heading in (DECIDE, DESCRIBE, STUDY):
            rows = [
                (name.ljust(width), each.get_short_help_str(formatter.width - width - 4))
                for name, each in self.commands.items()
                if getattr(each, "rich_help_panel", None) == heading
            ]
            with formatter.section(heading):
                formatter.write_dl(rows)


class _StrictCommand(TyperCommand):
    """A flag that takes one value is refused if it is repeated, since all but the last would be dropped."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        _, _, met = self.make_parser(ctx).parse_args(list(args))
        for option, times in Counter(met).items():
            is_switch = getattr(option, "is_flag", False)
            if times > 1 and not is_switch and not option.multiple:
                ctx.fail(
                    f"{' or '.join(option.opts)} is given {times} times, but takes one value; give it once."
                )
            if set(option.opts) & set(args) and set(option.secondary_opts) & set(args):
                ctx.fail(f"{option.opts[0]} and {option.secondary_opts[0]} are both given; give one.")
        return super().parse_args(ctx, args)


app = typer.Typer(
    cls=_GroupedHelp,
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def examples(*lines: str) -> str:
    return "\b\nExamples:\n" + "\n".join(f"  orbitspares {line}" for line in lines)


def command(heading: str, *lines: str, name: str | None = None) -> Callable[[Callable[..., None]], Any]:
    """Make a function a command, listed under `heading`, with `lines` as its examples."""
    return app.command(name, cls=_StrictCommand, epilog=examples(*lines), rich_help_panel=heading)
