"""The project as a whole: its environments, its wheel and its README."""

import ast
import doctest
import graphlib
import os
import re
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement

import sparestock

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
REQUIRED = PROJECT["dependencies"] + PROJECT["optional-dependencies"]["dev"]


def python(*arguments, **options):
    command = [sys.executable, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, check=True, **options).stdout


def test_the_conda_environment_lists_the_same_requirements():
    listed = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    expected = {"python" + PROJECT["requires-python"], "pip", *REQUIRED}
    assert {entry for entry in listed if isinstance(entry, str)} == expected


def test_the_lock_meets_every_requirement_and_names_no_address():
    lock = (ROOT / "requirements.lock").read_text()
    assert "://" not in lock
    for requirement in map(Requirement, REQUIRED):
        versions = re.findall(rf"^{requirement.name}==(\S+)", lock, re.MULTILINE)
        assert versions
        assert all(version in requirement.specifier for version in versions)


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """Runs the command from the unpacked wheel, away from the checkout and its extras."""
    folder = tmp_path_factory.mktemp("wheel")
    python("-m", "hatchling", "build", "-t", "wheel", "-d", folder, cwd=ROOT)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        assert all(name.startswith("sparestock") for name in wheel.namelist())
        wheel.extractall(folder)
    program = (
        "import sys\n"
        "sys.modules.update(sympy=None, flint=None, derivations=None, matplotlib=None)\n"
        "import sparestock.cli\n"
        f"assert sparestock.__file__.startswith({str(folder)!r})\n"
        "sys.exit(sparestock.cli.main())"
    )
    environment = {**os.environ, "PYTHONPATH": str(folder)}
    return lambda *arguments: python("-c", program, *arguments, cwd=folder, env=environment)


def test_the_wheel_reproduces_the_papers_and_plans_a_list(installed):
    assert "5.93119e-40" in installed("reproduce")
    assert "00110,2," in installed("plan", ROOT / "notebooks" / "parts.csv", "--fill-rate", "0.98")


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))], ids=lambda p: p.name
)
def test_the_examples_and_links_in_the_docs_work(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    text = page.read_text(encoding="utf-8")
    examples = "\n".join(re.findall(r"```pycon\n(.*?)```", text, re.DOTALL))
    test = doctest.DocTestParser().get_doctest(examples, {}, page.name, str(page), 0)
    assert doctest.DocTestRunner().run(test).failed == 0
    for target in re.findall(r"\]\((?!http|#)([^)#]+)", text):
        assert (page.parent / target).exists()


def test_the_citation_names_this_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))
    assert citation["version"] == sparestock.__version__


@pytest.mark.parametrize(
    ("program", "unwanted"),
    [
        ("import sparestock", "numpy scipy mpmath"),
        ("from sparestock.cli import _parser; _parser().format_help()", "numpy scipy mpmath"),
        ("from sparestock import *", "scipy sympy matplotlib openpyxl xlrd"),
    ],
)
def test_only_what_is_needed_is_loaded(program, unwanted):
    loaded = python("-c", f"{program}; import sys; print(*sys.modules)").split()
    assert not set(unwanted.split()) & set(loaded)


def test_imports_run_one_way():
    """The package's modules and folders form no cycle, and never reach up to the derivations."""
    needs = {}
    for path in (ROOT / "sparestock").rglob("*.py"):
        place = path.relative_to(ROOT / "sparestock").with_suffix("").parts
        tree = ast.parse(path.read_text(encoding="utf-8"))
        for_types = (n for n in tree.body if ast.unparse(n).startswith("if TYPE_CHECKING"))
        skipped = {id(node) for block in for_types for node in ast.walk(block)}
        for node in ast.walk(tree):
            if isinstance(node, ast.Import | ast.ImportFrom) and id(node) not in skipped:
                assert not re.search(r"\b(sympy|derivations|tests|flint)\b", ast.unparse(node))
                if getattr(node, "level", 0) == len(place):
                    names = [node.module] if node.module else [x.name for x in node.names]
                    needs.setdefault(place[0], set()).update(x.split(".")[0] for x in names)
    order = list(graphlib.TopologicalSorter(needs).static_order())
    assert order.index("precision") < order.index("base_stock") < order.index("cli")
