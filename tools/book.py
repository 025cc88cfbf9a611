"""Build the site from the notebooks' saved outputs, as static pages that need no network.

`make docs` runs no chapter. It copies each notebook to `_proc/` as a page, and lets `smalldocs`
render that by `_quarto.yml`. Then it puts Plotly and KaTeX beside the pages. KaTeX comes from npm,
the first time.
"""

import json
import re
import shutil
import subprocess
import sys
from collections import defaultdict
from pathlib import Path

from bs4 import BeautifulSoup, Tag
from plotly.offline import get_plotlyjs

from tools.pages import as_page, plain_maths


def _prose(part: Tag) -> str:
    return " ".join(part.get_text(" " if part.name == "tr" else "").split())


def search_entries(page: str, href: str) -> list[dict[str, str]]:
    """The entries of one rendered page: one for each section, and one for each defined term.

    A result should read as a sentence, so an entry holds prose and no code. A term in bold is being
    defined: its sentence, or its row of a table, is the entry that `book.js` ranks first.
    """
    main = BeautifulSoup(page[page.index("<main") : page.index("</main>")], "html.parser")
    for unread in main.select("nav, details, pre, .plot, .cell-output table, .math.display"):
        unread.extract()
    for maths in main.select(".math"):
        maths.string = plain_maths(maths.get_text())
    title, texts, terms = "".join(map(_prose, main.select("h1.title"))), defaultdict(list), []
    for part in main.select("p:not(li p), li, tbody tr"):
        section, place = part.find_parent("section", id=True), (href, "")
        if section and (heading := section.find(re.compile("h[1-6]"))):
            place = (f"{href}#{section['id']}", _prose(heading))
        texts[place].append(text := _prose(part))
        for term in map(_prose, part.select("strong")):
            start = text.rfind(". ", 0, text.find(term)) + 1
            terms.append((place, text[start:].strip(), term.lower().strip(".:")))
    sections = [(place, " ".join(parts), "") for place, parts in texts.items()]
    return [
        {"href": link, "title": title, "section": name, "text": text, "term": term}
        for (link, name), text, term in terms + sections
    ]


_KATEX = "katex@0.16.22"
_LESSONS = ("index", "course", "guide")  # their code is there to be copied, imports and all


def _katex(cache: Path) -> Path:
    folder = cache / _KATEX
    if not (folder / "package").is_dir():
        if not (npm := shutil.which("npm")):
            sys.exit("The site needs npm, to fetch KaTeX. Install Node.js.")
        folder.mkdir(parents=True, exist_ok=True)
        subprocess.run([npm, "pack", "--silent", _KATEX], cwd=folder, check=True)
        shutil.unpack_archive(next(folder.glob("*.tgz")), folder, filter="data")
    return folder / "package"


def stage(source: Path, staged: Path, only: tuple[str, ...] = ()) -> None:
    """Copy a folder of notebooks as pages, with its other files. `only` keeps just those named."""
    if unknown := [name for name in only if not (source / f"{name}.ipynb").is_file()]:
        raise ValueError(f"{source} has no notebook {unknown[0]}. Name one as devices/sphere/buoy.")
    shutil.copytree(source, staged, ignore=shutil.ignore_patterns(".*"))
    for path in staged.rglob("*.ipynb"):
        name, notebook = path.relative_to(staged).with_suffix(""), json.loads(path.read_bytes())
        if only and name.as_posix() not in only:
            path.unlink()
        else:
            path.write_text(json.dumps(as_page(notebook, lesson=name.parts[0] in _LESSONS)))


def build_site(root: Path = Path(), only: tuple[str, ...] = ()) -> Path:
    """Build the site of the checkout at `root`, check its links, and return its folder.

    For a quick look, `only` names a few pages, such as "devices/sphere/buoy" or "api". Links then
    go unchecked.
    """
    katex, staged, site = _katex(root / ".katex_cache"), root / "_proc", root / "_docs"
    for folder in (staged, site):
        shutil.rmtree(folder, ignore_errors=True)
    stage(root / "nbs", staged, only)
    render = [str(Path(sys.executable).with_name("smalldocs")), "render", "--quiet", str(staged)]
    subprocess.run(render if only else [*render, "--strict"], check=True, capture_output=bool(only))
    (staged / "_docs").rename(site)

    shutil.copytree(katex / "dist", site / "katex", ignore=shutil.ignore_patterns("*.mjs", "*.ttf"))
    shutil.copy(katex / "LICENSE", site / "katex")
    for theme in site.glob("site_libs/themes/*.css"):  # it would fetch a font
        theme.write_bytes(re.sub(rb"@import url\(https:.*?\);", b"", theme.read_bytes()))
    (site / "plotly.min.js").write_text(get_plotlyjs(), "utf-8")
    index = []
    for path in sorted(site.rglob("*.html")):
        href, page = path.relative_to(site).as_posix(), path.read_text("utf-8")
        index += search_entries(re.sub(r"data-figure='[^']*'", "", page), href)
        up = "../" * href.count("/")
        page = re.sub(r'https://[^"]*/katex@[^/]*/dist', f"{up}katex", page)
        scripts = ["plotly.min.js"] * ("data-figure='" in page) + ["book.js"]
        tags = "".join(f'<script defer src="{up}{name}"></script>' for name in scripts)
        path.write_text(page.replace("</head>", f"{tags}</head>", 1), "utf-8")
    (site / "search.json").write_text(json.dumps(index))
    # Browsers will not fetch a file from the disk, but they will load a script from it.
    (site / "search.js").write_text(f"window.searchIndex = {json.dumps(index)}")
    return site


if __name__ == "__main__":
    print(build_site() / "index.html")
