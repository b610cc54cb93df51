"""Following a page of the manual.

A fenced block with `title="name.ext"` is written to that file. `sh` blocks and untitled `python` blocks
are run, each in a process of its own. Other blocks are only shown.
"""

import os
import re
import subprocess
from functools import cache

from markdown_it import MarkdownIt


@cache
def tokens(page):
    return MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))


def run_snippets(page, folder, scripts, environment):
    """With the `python` and `evoquay` in the folder `scripts`."""
    environment = environment | {"PATH": os.pathsep.join([str(scripts), environment["PATH"]])}
    runners = {"sh": ["bash", "-e", "-c"], "python": [scripts / "python", "-c"]}
    for block in (token for token in tokens(page) if token.type == "fence"):
        language = block.info.partition(" ")[0]
        if title := re.search(r'title="([^"]+)"', block.info):
            (file := folder / title[1]).parent.mkdir(parents=True, exist_ok=True)
            file.write_text(block.content, encoding="utf-8")
        elif language in runners:
            command = [*runners[language], block.content]
            done = subprocess.run(
                command, cwd=folder, env=environment, stdin=subprocess.DEVNULL, capture_output=True, text=True
            )
            assert done.returncode == 0, f"{page.name}:{block.map[0] + 1}\n{block.content}\n{done.stderr}"
