"""Short tables for a notebook."""

import html
from collections.abc import Iterable, Sequence

from regretpath.runtime.errors import printable


def html_table(title: str, rows: Iterable[Sequence[object]], heading: Sequence[str] = ()) -> str:
    def line(cells: Sequence[object], tag: str) -> str:
        return (
            "<tr>"
            + "".join(f'<{tag} style="text-align:left">{_text(cell)}</{tag}>' for cell in cells)
            + "</tr>"
        )

    head = f"<thead>{line(heading, 'th')}</thead>" if heading else ""
    body = "".join(line(row, "td") for row in rows)
    # The class keeps a notebook from reading $…$ in a label as mathematics.
    opening = '<table class="tex2jax_ignore mathjax_ignore">'
    return f"{opening}<caption>{_text(title)}</caption>{head}<tbody>{body}</tbody></table>"


def _text(cell: object) -> str:
    return html.escape(printable("" if cell is None else cell))
