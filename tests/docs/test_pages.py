"""The manual stays true: generated pages are fresh, links lead somewhere, and snippets run.

A fenced block with `title="name.ext"` is written to that file. `sh` blocks and untitled `python` blocks
are run, each in a process of its own. Other blocks are only shown.
"""

import os
import re
import runpy
import subprocess
import sys
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit

import pytest
from markdown_it import MarkdownIt

from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
RUNNERS = {"sh": ["bash", "-e", "-c"], "python": [sys.executable, "-c"]}
every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@cache
def tokens(page):
    return MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))


def link_targets(page):
    inline = (child for token in tokens(page) for child in token.children or [])
    return [target for child in inline if (target := child.attrGet("href") or child.attrGet("src"))]


def anchors(page):
    """As code hosts make them from headings: lower case, without punctuation, and with hyphens for spaces."""
    found = tokens(page)
    headings = [found[place + 1].content for place, token in enumerate(found) if token.type == "heading_open"]
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def leads_somewhere(target, page):
    url = urlsplit(target)
    if url.scheme:
        return True
    path = page.parent / unquote(url.path) if url.path else page
    return path.exists() and (not url.fragment or path.suffix != ".md" or unquote(url.fragment) in anchors(path))


def test_generated_pages_are_fresh():
    """They follow from the parts' models and the commands, so a change to either must reach them."""
    generated = runpy.run_path(str(ROOT / "docs" / "generate.py"))["pages"]()
    stale = [name for name, text in generated.items() if (ROOT / "docs" / name).read_text(encoding="utf-8") != text]
    assert not stale, "run `make docs`"


def test_the_site_builds_with_every_page_in_its_menu_and_its_search(tmp_path):
    """Sphinx warns of a page that no menu holds, and of a link that leads nowhere. Nothing may come from a server."""
    command = [sys.executable, "-m", "sphinx", "--quiet", "--fail-on-warning", ROOT / "docs", tmp_path]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert all(f'"{page.stem}"' in (tmp_path / "searchindex.js").read_text("utf-8") for page in PAGES[1:])
    assert not re.search(r'<(script|link|img)[^>]*"(https?:)?//', (tmp_path / "index.html").read_text("utf-8"))


@every_page
def test_relative_links_resolve(page):
    """To a file that exists and, with an anchor, to one of its headings."""
    assert [target for target in link_targets(page) if not leads_somewhere(target, page)] == []


@every_page
def test_snippets_run(page, tmp_path):
    """From top to bottom in an empty folder, as a reader would follow the page."""
    environment = os.environ | {"PATH": os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])}
    for block in (token for token in tokens(page) if token.type == "fence"):
        language = block.info.partition(" ")[0]
        if title := re.search(r'title="([^"]+)"', block.info):
            (file := tmp_path / title[1]).parent.mkdir(parents=True, exist_ok=True)
            file.write_text(block.content, encoding="utf-8")
        elif language in RUNNERS:
            command = [*RUNNERS[language], block.content]
            done = subprocess.run(
                command, cwd=tmp_path, env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True
            )
            assert done.returncode == 0, f"{page.name}:{block.map[0] + 1}\n{block.content}\n{done.stderr}"
