"""From notebooks to the site's pages, its search index and its API page, without a browser."""

import json
import re

import pytest

from tools import reference
from tools.book import search_entries, stage
from tools.pages import as_page
from tools.pictures import WIDGETS

FOLDED = "#| code-fold: true\n#| code-summary: Check\n"


def page_of(*sources, lesson=False):
    kinds = ["markdown" if re.match("#+ ", source) else "code" for source in sources]
    cells = [{"source": s, "cell_type": kind} for s, kind in zip(sources, kinds, strict=True)]
    page = as_page({"cells": [{"source": "# Title\n\n> Summary"}, *cells]}, lesson)
    return [cell["source"] for cell in page["cells"][1:]]


def sources_in(path):
    return [cell["source"] for cell in json.loads(path.read_text())["cells"]]


def test_a_subtitle_is_plain_text():
    first = {"source": "# Power\n\n> `evaluate` at $\\omega = 2\\pi/T_p$"}
    (front,) = as_page({"cells": [first]})["cells"]
    assert f"subtitle: {json.dumps('evaluate at ω = 2π/Tp')}" in front["source"]


def test_imports_show_only_in_a_lesson():
    assert page_of("#| export\nimport os", "import sys", "#| exports\nx = 1") == ["x = 1"]
    assert page_of("import sys", lesson=True) == ["import sys"]


def test_a_cell_that_only_tests_folds_whole_unless_told_not_to():
    assert page_of("x = 1\nassert x") == [FOLDED + "x = 1\nassert x"]
    assert page_of("#| code-fold: false\nassert x") == ["#| code-fold: false\nassert x"]


def test_a_check_moves_to_a_fold_unless_a_later_line_changes_its_subject():
    assert page_of("x = 1\nassert x\nx + 1", lesson=True) == ["x = 1\nx + 1", FOLDED + "assert x"]
    assert page_of("x = 1\nassert x\nx = 0", lesson=True) == ["x = 1\nassert x\nx = 0"]


def test_a_loop_shows_without_its_checks_and_folds_with_them():
    loop = "for x in xs:\n    print(x)"
    assert page_of(f"{loop}\n    assert x", lesson=True) == [loop, f"{FOLDED}{loop}\n    assert x"]


def test_a_solution_folds_up_to_the_next_heading_of_its_level():
    solved = page_of("### Solution", "#### A step", "x", "### Exercise 2")
    assert "<details" in solved[0] and "</details>" in solved[-2] and solved[-1] == "### Exercise 2"


def test_the_search_index_holds_prose_and_definitions():
    page = r"""<main><h1 class="title">Power</h1><section id="q"><h2>Gain</h2><pre>q = 1</pre>
    <p>Buoys interact. The <strong>q-factor</strong> depends on <span class="math">\(\beta\)</span>.
    </p></section></main>"""
    definition, section = search_entries(page, "power.html")
    assert section["text"] == "Buoys interact. The q-factor depends on β."
    assert (definition["term"], definition["text"]) == ("q-factor", "The q-factor depends on β.")
    assert definition["href"] == "power.html#q"


def test_only_the_named_notebooks_are_staged_at_any_depth(root, tmp_path):
    names = ("api", "course/waves", "files/waves/reader")
    stage(root / "nbs", tmp_path / "pages", names)
    staged = sorted((tmp_path / "pages").rglob("*.ipynb"))
    assert staged == [tmp_path / f"pages/{name}.ipynb" for name in names]
    api, _, reader = ("\n".join(sources_in(path)) for path in staged)
    assert "\nimport wecnb\n" in api and "TYPE_CHECKING" not in api
    assert "def read_site" in reader and "import zipfile" not in reader
    with pytest.raises(ValueError, match="no notebook waves/reader"):
        stage(root / "nbs", tmp_path / "other", ("waves/reader",))


def test_an_api_entry_has_a_brief_signature_and_each_parameters_meaning():
    text = reference.entry("Model")
    assert "`wecnb.Model(buoy=" in text and "np.float64" not in text and "Buoy(radius" not in text
    assert f"| `depth` | {reference.MEANINGS['Model.depth']} |" in text


def test_a_parameter_that_the_glossary_lacks_is_an_error(monkeypatch):
    monkeypatch.delitem(reference.MEANINGS, "farm")
    with pytest.raises(KeyError, match="parameter farm of evaluate"):
        reference.entry("evaluate")


@pytest.mark.parametrize("name", ["evaluate", "Buoy", "read_site"])
def test_an_api_entry_links_to_the_chapter_that_defines_it(root, name):
    (link,) = re.findall(r"\[How it works\]\((.*?)\)", reference.entry(name))
    defined = rf"(def|class) {name}\b"
    assert re.search(defined, (root / "nbs" / link).read_text("utf-8"))


@pytest.mark.parametrize("name", ["farm", *(f"widgets/pictures/{name}" for name in WIDGETS)])
def test_each_picture_is_there_and_small(root, name):
    assert 0 < (root / f"nbs/{name}.png").stat().st_size < 100_000
