"""Fills a release's folder with what the installed evoquay offers and stores. See README.md."""

import json
import sys
import tempfile
from pathlib import Path

from released import surface
from released.commands import Commands

# What the spec `revisions` was before it became what it is.
_EARLIER = ["algorithms.ga.population=6", "budget.evaluations=20"]


def record_surface(command, folder):
    folder.mkdir()
    lists = {"imports": surface.imports(), "python": surface.python()}
    lists |= {name: getattr(surface, name)(command) for name in ("commands", "parts", "keys")}
    for name, lines in lists.items():
        (folder / f"{name}.txt").write_text("".join(f"{line}\n" for line in sorted(set(lines))), "utf-8")


def record_store(command, folder):
    for override in _EARLIER if folder.name == "revisions" else []:
        command("run", "spec.yaml", "-o", "out", "--set", override, cwd=folder)
    verb = "tune" if folder.name == "tuning" else "run"
    command(verb, "spec.yaml", "-o", "out", cwd=folder, status=(1,) if folder.name == "failures" else (0,))
    for leftover in ("report.html", ".lock"):
        (folder / "out" / leftover).unlink(missing_ok=True)
    (expected := folder / "expected").mkdir()
    for name, flags in {"runs": [], "all": ["--all"], "traces": ["--traces"]}.items():
        (expected / f"{name}.csv").write_text(command("export", folder / "out", *flags), "utf-8")
    with tempfile.TemporaryDirectory() as plans:
        command("export", folder / "out", "--plans", plans)
        files = sorted(Path(plans).glob("*/*.json"))
        found = {path.relative_to(plans).as_posix(): json.loads(path.read_bytes()) for path in files}
    (expected / "plans.json").write_text(json.dumps(found) + "\n", "utf-8")


if __name__ == "__main__":
    release = Path(sys.argv[1])
    with Commands() as commands:
        if not (release / "surface").exists():
            record_surface(commands, release / "surface")
        for spec in sorted(release.glob("stores/*/spec.yaml")):
            if not spec.with_name("expected").exists():
                record_store(commands, spec.parent)
