"""Turn a notebook into a page of the site: what a reader sees of each cell, and what folds away.

A notebook holds a lesson, the code that it exports, and its tests. A page shows the lesson, and
keeps the rest one click away.

In the notebook                          On the page
---------------------------------------  -------------------------------------------------------
The first cell, `# Title`, `> summary`   the title and the subtitle
`#| exports`                             shown
`#| export`, `#| hide`                   left out
Nothing but imports                      left out, except in a lesson, which is there to be copied
`#| code-fold: true`                     the code folds, and its outputs show
`#| code-summary: Words` after that      the words on the fold
Assertions                               folded, unless the cell begins `#| code-fold: false`
A heading that begins with "Solution"    folds with everything under it
A Plotly figure                          an empty box that `book.js` fills
"""

import ast
import html
import json
import re
import unicodedata
from collections.abc import Iterable, Iterator
from typing import Any

_SIGNS = {"times": "×", "cdot": "·", "pm": "±", "le": "≤", "ge": "≥", "approx": "≈", "circ": "°"}
_SIGNS |= {"sqrt": "√", "sum": "Σ", "int": "∫", "infty": "∞", "partial": "∂", "lambda": "λ"}
_SIGNS |= {name: f" {name} " for name in ("sin", "cos", "tan", "tanh", "exp", "log", "max", "min")}


def _character(command: re.Match[str]) -> str:
    name = command[1].removeprefix("var")
    try:
        return unicodedata.lookup(f"GREEK {'SMALL' if name.islower() else 'CAPITAL'} LETTER {name}")
    except KeyError:
        return _SIGNS.get(name, "")


def plain_maths(tex: str) -> str:
    """A short formula in ordinary characters: subtitles and search results are not typeset."""
    tex = re.sub(r"\\[dt]?frac\{([^{}]*)\}\{([^{}]*)\}", r"(\1)/(\2)", tex)
    return re.sub(r"\\.|[{}_]", "", re.sub(r"\\([A-Za-z]+)", _character, tex))


def _plain(text: str) -> str:
    return re.sub(r"\$(.+?)\$", lambda maths: plain_maths(maths[1]), text).replace("`", "")


Cell = dict[str, Any]
_FOLDED = "#| code-fold: true\n#| code-summary: Check\n"


def _is_check(node: ast.AST) -> bool:
    """Whether it is an assertion, a call such as `test_fail`, or a block of nothing else."""
    if isinstance(node, ast.For | ast.With):
        return all(map(_is_check, node.body))
    call = ast.unparse(node) if isinstance(node, ast.Expr) else ""
    return isinstance(node, ast.Assert) or call.startswith(("test_", "np.testing."))


def _checks_in(node: ast.stmt) -> list[ast.stmt]:
    if _is_check(node):
        return [node]
    inner = node.body if isinstance(node, ast.For | ast.With) else []
    return [check for each in inner for check in _checks_in(each)]


def _names(nodes: Iterable[ast.AST], use: type) -> set[str]:
    names = (each for node in nodes for each in ast.walk(node) if isinstance(each, ast.Name))
    return {name.id for name in names if isinstance(name.ctx, use)}


def _fold_checks(cell: Cell, lesson: bool) -> list[Cell]:
    """Move a cell's checks to a folded cell, unless a later line changes what they speak of.

    A loop that also does other work is shown without its checks, and whole in the folded cell.
    Outside a lesson, a cell that asserts and shows nothing is a test, and folds whole.
    """
    try:
        body = ast.parse(cell["source"]).body
    except SyntaxError:  # a shell command
        return [cell]
    steps = [node for node in body if not isinstance(node, ast.FunctionDef | ast.ClassDef)]
    tests = any(_is_check(each) for node in steps for each in ast.walk(node))
    if tests and (all(map(_is_check, body)) or not (lesson or cell.get("outputs"))):
        return [cell | {"source": _FOLDED + cell["source"]}]
    lines, hidden, checks = cell["source"].split("\n"), set[int](), []
    for index, node in enumerate(body):
        later = [each for each in body[index + 1 :] if not _is_check(each)]
        found = _checks_in(node)
        needed = _names([node], ast.Load) - _names([node], ast.Store)
        if found and not needed & _names(later, ast.Store):
            hidden.update(*(range(each.lineno - 1, each.end_lineno or 0) for each in found))
            checks += lines[node.lineno - 1 : node.end_lineno]
    if not checks:
        return [cell]
    shown = "\n".join(line for number, line in enumerate(lines) if number not in hidden)
    folded = {"source": _FOLDED + "\n".join(checks), "outputs": []}
    return [cell | {"source": shown.strip()}, cell | folded]


def _raw(source: str) -> Cell:
    return {"cell_type": "raw", "metadata": {}, "source": source}


def _fold_solutions(cells: Iterable[Cell]) -> Iterator[Cell]:
    """A solution runs from its heading to the next heading of the same or a higher level."""
    end, level = _raw(":::::\n\n```{=html}\n</details>\n```"), 0
    for cell in cells:
        text = cell["source"] if cell["cell_type"] == "markdown" else ""
        heading = re.match(r"(#+) (.*)", text)
        if heading and len(heading[1]) <= level:
            level = 0
            yield end
        if heading and re.match(r"Solution\b", heading[2]) and not level:
            level, title = len(heading[1]), html.escape(_plain(heading[2]))
            start = f'<details class="solution"><summary>{title}</summary>'
            yield _raw(f"```{{=html}}\n{start}\n```\n\n::::: {{.solution-body}}")
            cell = cell | {"source": text[heading.end() :]}
        yield cell
    if level:
        yield end


_PLOTLY = "application/vnd.plotly.v1+json"
_UNSEEN = re.compile(r"#\| (default_exp .*|export|hide)$", re.MULTILINE)
_ONLY_IMPORTS = re.compile(r"((from \S+ )?import (\([^)]*\)|.*)\n*)+")


def _shown(cell: Cell, lesson: bool) -> list[Cell]:
    source = cell["source"]
    if cell["cell_type"] != "code":  # each heading starts a cell, for `_fold_solutions`
        return [cell | {"source": part} for part in re.split(r"\n(?=##+ )", source)]
    if _UNSEEN.match(source) or (_ONLY_IMPORTS.fullmatch(source) and not lesson):
        return []
    for output in cell.get("outputs", []):
        if figure := output.get("data", {}).get(_PLOTLY):
            content = html.escape(json.dumps(figure, separators=(",", ":")), quote=False)
            content = content.replace("'", "&#39;")
            output["data"] = {"text/html": f"<div class='plot' data-figure='{content}'></div>"}
    if not source.startswith("#|"):
        return _fold_checks(cell, lesson)
    source = re.sub(  # the builder reads options as YAML, where a colon would end the summary
        r"(?m)(?<=^#\| code-summary: ).*", lambda words: json.dumps(words[0].strip("\"'")), source
    )
    return [cell | {"source": source.removeprefix("#| exports\n")}]


def as_page(notebook: dict[str, Any], lesson: bool = False) -> dict[str, Any]:
    """A notebook, made ready for the site builder. A `lesson` shows all that a reader must run."""
    first, *cells = (cell | {"source": "".join(cell["source"])} for cell in notebook["cells"])
    title, _, rest = first["source"].removeprefix("# ").partition("\n\n> ")
    summary, _, opening = rest.partition("\n\n")
    front = f"---\ntitle: {json.dumps(title)}\nsubtitle: {json.dumps(_plain(summary))}\n---"
    cells = [first | {"source": opening}, *cells] if opening else cells
    shown = (part for cell in cells for part in _shown({"cell_type": "code"} | cell, lesson))
    return notebook | {"cells": [_raw(front), *_fold_solutions(shown)]}
