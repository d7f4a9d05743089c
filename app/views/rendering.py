"""Blocks as terminal text or as HTML."""

import html
import io
import re
from collections.abc import Iterable
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from orbitspares.results.base import Result
from orbitspares.views.blocks import Block, Bullets, Heading, TextTable, Verbatim
from orbitspares.views.registry import view

_WIDEST = 100
_GLUE = "\ue000"  # a private-use character, since Rich would break a line at a no-break space
_RULE_UNDER_HEAD = box.Box("    \n    \n -- \n    \n    \n    \n    \n    \n", ascii=True)


def printable(text: str) -> str:
    """Replace the control characters by which a name could drive the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def unbroken(text: str, glue: str = _GLUE) -> str:
    """Printable, and with `glue` for the space before a percent sign, so that no line begins with one."""
    return re.sub(r"(?<=\d) %", f"{glue}%", printable(text))


def print_blocks(blocks: Iterable[Block], console: Console) -> None:
    with console.capture() as capture:
        for index, block in enumerate(blocks):
            if index and isinstance(block, Heading):
                console.print()
            if isinstance(block, Verbatim):
                console.print(Text(printable(block.text)), soft_wrap=True)
            else:
                console.print(_renderable(block), width=min(console.width, _WIDEST))
    console.file.write(re.sub(r"(?m) +$", "", capture.get().replace(_GLUE, " ")))


def as_text(result: Result, *, whole: bool = False) -> str:
    text = io.StringIO()
    console = Console(file=text, width=80, color_system=None, force_jupyter=False)
    print_blocks(view(result, whole=whole), console)
    return text.getvalue()


def as_html(result: Result) -> str:
    warnings = "".join(f"<p><em>{html.escape(warning)}</em></p>" for warning in result.warnings)
    brief, whole = view(result), view(result, whole=True)
    folded = html_blocks(block for block in whole if block not in brief)
    details = f"<details><summary>Details</summary>{folded}</details>" if folded else ""
    return html_blocks(brief) + warnings + details


def _renderable(block: str | Heading | Bullets | TextTable) -> Any:
    if isinstance(block, str):
        return Text(unbroken(block))
    if isinstance(block, Heading):
        return Text(printable(block.text), style="bold")
    if isinstance(block, Bullets):
        table = RichTable.grid(padding=(0, 1))
        table.add_column()
        table.add_column(overflow="fold")
        for item in block.items:
            table.add_row("  -", Text(unbroken(item)))
        return table
    table = RichTable(
        box=_RULE_UNDER_HEAD, show_edge=False, padding=(0, 0, 0, 1), show_header=any(block.columns)
    )
    for name, side in zip(block.columns, block.align, strict=True):
        table.add_column(Text(name), justify="left" if side == "<" else "right", overflow="fold")
    for row in block.rows:
        table.add_row(*(Text(unbroken(cell)) for cell in row))
    return table


def html_blocks(blocks: Iterable[Block]) -> str:
    return "\n".join(_html(block) for block in blocks)


def _html(block: Block) -> str:
    def tag(name: str, text: str, attributes: str = "") -> str:
        escaped = html.escape(unbroken(text, "\u00a0"))
        if name == "td":  # let a long key fold, but no date
            escaped = re.sub(r"(?<=[a-z]{3})([._])(?=[a-z])", r"\1<wbr>", escaped)
            escaped = re.sub(r"\d{4}-\d\d-\d\d", r'<span style="white-space:nowrap">\g<0></span>', escaped)
        return f"<{name}{attributes}>{escaped}</{name}>"

    if isinstance(block, str):
        return tag("p", block)
    if isinstance(block, Heading | Verbatim):
        return tag("h3" if isinstance(block, Heading) else "pre", block.text)
    if isinstance(block, Bullets):
        return "<ul>" + "".join(tag("li", item) for item in block.items) + "</ul>"
    styles = [f' style="text-align:{"left" if side == "<" else "right"}"' for side in block.align]

    def line(name: str, cells: Iterable[str]) -> str:
        return (
            "<tr>"
            + "".join(tag(name, cell, style) for cell, style in zip(cells, styles, strict=True))
            + "</tr>"
        )

    head = f"<thead>{line('th', block.columns)}</thead>" if any(block.columns) else ""
    body = "".join(line("td", row) for row in block.rows)
    return f'<div class="table"><table>{head}<tbody>{body}</tbody></table></div>'
