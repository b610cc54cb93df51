"""The manual as a site, for Sphinx. The pages are plain Markdown; what else it needs is added as they are read."""

import re
from importlib.metadata import version as installed_version
from typing import Any

project = "evoquay"
release = installed_version("evoquay")
extensions = ["myst_parser"]
myst_heading_anchors = 3
highlight_language = "text"
html_theme = "furo"
html_static_path = html_css_files = ["site.css"]
html_title = f"evoquay {release}"
html_show_copyright = html_copy_source = html_use_index = False

_WITH_PAGES_BELOW = "api", "benchmarks"
_TITLED_BLOCK = re.compile(r'^```(\w+) title="(.+)"$', re.MULTILINE)
_LINK_TO_A_FOLDER = re.compile(r"\[([^]]+)]\(\.\./([^.)]+)\)")


def setup(app: Any) -> None:
    app.connect("source-read", _prepare)


def _prepare(_: Any, page: str, source: list[str]) -> None:
    """Files outside `docs/` become downloads; folders cannot, so their links become their paths."""
    text = _TITLED_BLOCK.sub(r"```{code-block} \1\n:caption: `\2`\n", source[0]).replace("} csv\n", "} text\n")
    source[0] = _LINK_TO_A_FOLDER.sub(_as_path, text) + "".join(_menus(page, text))


def _as_path(link: re.Match[str]) -> str:
    return link[1] if link[2] in link[1] else f"{link[1]} (`{link[2]}`)"


def _menus(page: str, text: str) -> list[str]:
    """The sidebar follows the links in each section of the index."""
    if page in _WITH_PAGES_BELOW:
        return [_menu(re.findall(rf"\(({page}-\w+)\.md", text))]
    sections = (each.partition("\n") for each in text.split("\n## ")[1:]) if page == "index" else ()
    return [_menu(pages, title) for title, _, body in sections if (pages := re.findall(r"\(([\w-]+)\.md\)", body))]


def _menu(pages: list[str], title: str = "") -> str:
    options = [":hidden:", *([f":caption: {title}"] if title else [])]
    return "\n".join(["\n```{toctree}", *options, "", *dict.fromkeys(pages), "```\n"])
