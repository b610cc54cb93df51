"""What a user installs works outside the checkout, with no extras."""

import os
import subprocess
import sys

import pytest

from support import ROOT
from support.pages import run_snippets

pytestmark = [pytest.mark.install, pytest.mark.skipif(os.name != "posix", reason="the README's commands need a shell")]


def test_the_wheel_and_a_git_url_each_run_the_three_ways_in(tmp_path):
    """Those are the README's snippets. The two share one environment, since the dependencies take most of the time."""
    if not (ROOT / ".git").exists():
        pytest.skip("this is no git checkout")
    scripts = tmp_path / "venv" / "bin"
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", scripts.parent], check=True)
    subprocess.run([sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=ROOT, check=True)
    pip = [sys.executable, "-m", "pip", "--quiet", "--python", scripts / "python"]
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONPATH"}

    def python(code):
        return subprocess.check_output([scripts / "python", "-c", code], cwd=tmp_path, env=environment, text=True)

    for name, source in {"wheel": next(tmp_path.glob("*.whl")), "git": f"git+{ROOT.as_uri()}"}.items():
        subprocess.run([*pip, "install", "--no-compile", source], env=environment, check=True)
        assert python("import evoquay.core; print(evoquay.core.__file__)").startswith(str(tmp_path))
        assert python("import importlib.util; print(importlib.util.find_spec('ortools'))") == "None\n"
        (folder := tmp_path / name).mkdir()
        run_snippets(ROOT / "README.md", folder, scripts, environment)
        assert "<svg" in (folder / "results/study/report.html").read_text("utf-8")
        assert "<svg" in (folder / "plan.html").read_text("utf-8")
        subprocess.run([*pip, "uninstall", "--yes", "evoquay"], env=environment, check=True)
