"""Write the reference pages from the code: `python docs/generate.py`."""

from pathlib import Path

from generators import api, commands, parts, plugin_examples

_NOTICE = "<!-- Written by `make docs`. Change the code, not this page. -->"


def pages() -> dict[str, str]:
    """The text of each generated page, by its path in `docs/`."""
    blocks = {"parts.md": parts.page(), "commands.md": commands.page(), "plugin-examples.md": plugin_examples.page()}
    return {name: "\n\n".join([_NOTICE, *filter(None, page)]) + "\n" for name, page in (blocks | api.pages()).items()}


if __name__ == "__main__":
    for name, text in pages().items():
        (Path(__file__).parent / name).write_text(text, encoding="utf-8")
