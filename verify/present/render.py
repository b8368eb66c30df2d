"""A document as plain text, Markdown, LaTeX or HTML."""

import re
import textwrap
from collections.abc import Callable, Iterable

from verify.present import escapes
from verify.present.alignment import aligned, column_widths, padded, width
from verify.present.document import Block, Heading, Math, Outline, Paragraph, Tabular, Text, spans

_WIDTH = 100
_LATEX_WIDTH = 92  # characters that fit across the page in a table
_LEFT = 'style="text-align:left"'
_SUBSCRIPT = re.compile(r"_(?:\{([^{}]*)\}|(\w))")
_PREAMBLE = r"""\documentclass{article}
\usepackage[T1]{fontenc}
\usepackage{lmodern,amsmath,array,longtable}
\usepackage[margin=25mm]{geometry}
\setlength{\parindent}{0pt}
\setlength{\parskip}{1ex}
\setlength{\LTleft}{1em}
\setlength{\LTpre}{1.5ex}
\setlength{\LTpost}{0.5ex}
\renewcommand{\arraystretch}{1.15}
\begin{document}
\raggedright
"""


def _inline(words: Callable[[str], str], formula: Callable[[str], str]) -> Callable[[Text], str]:
    return lambda content: "".join(
        formula(span.formula) if isinstance(span, Math) else words(span) for span in spans(content)
    )


def _tex(formula: str) -> str:
    formula = re.sub(r"(?<=[0-9])e(-?[0-9]+)", r" × 10^{\1}", formula)
    formula = re.sub(r"\b(min|max|Pr)(?![a-z])", r"\\\1", formula).replace("*", r"^\ast ")
    names = escapes.SYMBOLS | {"Σ": "sum"}
    formula = "".join(f"\\{names[c]} " if c in names else c for c in formula)
    return "$" + re.sub(r" +(?=[ _^,})(]|$)", "", formula) + "$"


def _unbroken(formula: str) -> str:
    return formula.replace(" ", "\N{NO-BREAK SPACE}")


def _subscripted(formula: str) -> str:
    return _SUBSCRIPT.sub(r"<sub>\1\2</sub>", escapes.hypertext(formula))


as_line = _inline(escapes.plain, str)
_markdown = _inline(escapes.markdown, _tex)
_latex = _inline(escapes.latex, _tex)
_html = _inline(escapes.hypertext, _subscripted)


def _cells(table: Tabular, inline: Callable[[Text], str]) -> list[list[str]]:
    return [[inline(cell) for cell in row] for row in [table.header, *table.rows]]


def _text_block(block: Block, shown: Callable[[str], str]) -> str:
    if isinstance(block, Heading):
        title = shown(as_line(block.text))
        return title if block.level > 2 else f"{title}\n{'=-'[block.level - 1] * width(title)}"
    if isinstance(block, Paragraph):
        line = _inline(escapes.plain, _unbroken)(block.text)
        return textwrap.fill(line, _WIDTH, break_on_hyphens=False).replace("\xa0", " ")
    if isinstance(block, Outline):
        return "\n".join(f"{'  ' * (depth + 1)}- {as_line(line)}" for depth, line in block.lines)
    return "\n".join(aligned(_cells(block, lambda cell: shown(as_line(cell)))))


def _markdown_block(block: Block) -> str:
    if isinstance(block, Heading):
        return f"{'#' * block.level} {_markdown(block.text)}"
    if isinstance(block, Paragraph):
        return _markdown(block.text)
    if isinstance(block, Outline):
        return "\n".join(f"{'  ' * depth}- {_markdown(line)}" for depth, line in block.lines)
    header, *rows = padded(_cells(block, _markdown))
    rule = ["-" * max(len(cell), 1) for cell in header]
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, rule, *rows])


def _latex_columns(table: Tabular) -> str:
    """Natural widths if they fit the page; otherwise the widest columns wrap."""
    widths = column_widths(_cells(table, _inline(lambda s: "".join(map(_as_typeset, s)), str)))
    room, most = _LATEX_WIDTH - 3 * len(widths), max(widths)
    while sum(min(each, most) for each in widths) > room:
        most -= 1
    wrapping = rf">{{\raggedright\arraybackslash}}p{{{most / _LATEX_WIDTH:.2f}\linewidth}}"
    return "".join("l" if each <= most else wrapping for each in widths)


def _as_typeset(c: str) -> str:
    return "[U+0000]" if "U+" in escapes.latex(c) else escapes.plain(c)


def _latex_block(block: Block) -> str:
    if isinstance(block, Heading):
        return f"\\{'sub' * (block.level - 1)}section*{{{_latex(block.text)}}}"
    if isinstance(block, Paragraph):
        return _latex(block.text)
    if isinstance(block, Outline):  # LaTeX's own lists nest only four deep
        lines = (rf"\hspace*{{{depth + 1}em}}-- {_latex(line)}" for depth, line in block.lines)
        return "\\\\\n".join(lines)
    end = r" \\*" if len(block.rows) <= 12 else r" \\"  # a short table stays on one page
    header, *rows = (" & ".join(row) + end for row in _cells(block, _latex))
    begin = rf"\begin{{longtable}}{{{_latex_columns(block)}}}"
    return "\n".join([begin, r"\hline", header, r"\hline\endhead", *rows, r"\hline\end{longtable}"])


def _html_block(block: Block) -> str:
    if isinstance(block, Heading):
        return f"<p><strong>{_html(block.text)}</strong></p>"
    if isinstance(block, Paragraph):
        return f"<p>{_html(block.text)}</p>"
    if isinstance(block, Outline):
        items = (f'<p style="margin-left:{k + 1}em">{_html(line)}</p>' for k, line in block.lines)
        return "\n".join(items)

    def line(tag: str, row: list[str]) -> str:
        return f"<tr>{''.join(f'<{tag} {_LEFT}>{cell}</{tag}>' for cell in row)}</tr>"

    header, *rows = _cells(block, _html)
    body = "\n".join(line("td", row) for row in rows)
    return f"<table><thead>{line('th', header)}</thead><tbody>\n{body}\n</tbody></table>"


def as_text(blocks: Iterable[Block], shown: Callable[[str], str] = str) -> str:
    """`shown` is what the output's encoding makes of a string, which may change its width."""
    return "\n\n".join(_text_block(block, shown) for block in blocks) + "\n"


def as_markdown(blocks: Iterable[Block]) -> str:
    return "\n\n".join(map(_markdown_block, blocks)) + "\n"


def as_latex(blocks: Iterable[Block]) -> str:
    return _PREAMBLE + "\n" + "\n\n".join(map(_latex_block, blocks)) + "\n\n\\end{document}\n"


def as_html(blocks: Iterable[Block]) -> str:
    """A fragment. Its classes stop a notebook's MathJax from reading `$` in a label."""
    body = "\n".join(map(_html_block, blocks))
    return f'<div class="tex2jax_ignore mathjax_ignore">\n{body}\n</div>\n'
