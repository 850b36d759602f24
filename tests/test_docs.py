"""The examples in the manual and in the docstrings run, and print what they show.

A page's `pycon` and `console` blocks run in order, in one fresh folder that holds examples/. In a
console block each `$ masscal` line runs, and may send its output to a file with `>`; `...` stands
for any text. Other commands there are for the reader alone.
"""

import doctest
import importlib
import inspect
import pkgutil
import re
import shlex
import shutil
import tomllib
from pathlib import Path

import click
import pytest

import masscal
from masscal.cli import cli

ROOT = Path(__file__).resolve().parents[1]
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").glob("*.md"))]
MODULES = [
    module.name
    for module in pkgutil.walk_packages([str(Path(masscal.__file__).parent)], "masscal.")
    if not module.name.startswith("masscal._")
]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


@pytest.fixture
def workplace(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


def run_doctest(test):
    report = []
    failed, _ = doctest.DocTestRunner(optionflags=FLAGS).run(
        test, out=report.append, clear_globs=False
    )
    assert not failed, "".join(report)


def run_console(block, run):
    for entry in re.split(r"^\$ ", block.replace("\\\n", ""), flags=re.MULTILINE)[1:]:
        line, _, shown = entry.partition("\n")
        program, *words = shlex.split(line, comments=True)
        if program != "masscal":
            continue
        target = words[-1] if words[-2:-1] == [">"] else None
        outcome = run(*(words[:-2] if target else words))
        printed = outcome.stderr if target else outcome.output
        assert outcome.exit_code == (2 if "Error: " in shown else 0), f"{line}\n{printed}"
        if target:
            Path(target).write_text(outcome.stdout, encoding="utf-8")
        # A page shows one machine's kernel.
        shown = re.sub(r"kernel (avx2|avx512|neon|portable)", "kernel ...", shown)
        matches = doctest.OutputChecker().check_output(shown, printed, FLAGS)
        assert matches or not shown.strip(), f"{line}\n{printed}"


def blocks_of(page):
    text = page.read_text(encoding="utf-8")
    return re.findall(r"^```(pycon|console)\n(.*?)^```$", text, flags=re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize("page", list(filter(blocks_of, PAGES)), ids=lambda page: page.name)
def test_page(page, workplace, run):
    if "uncertain_numbers" in "".join(block for _, block in blocks_of(page)):
        pytest.importorskip("GTC")
    names = {}
    for kind, block in blocks_of(page):
        if kind == "console":
            run_console(block, run)
        else:
            test = doctest.DocTestParser().get_doctest(block, names, page.name, str(page), 0)
            run_doctest(test)
            names = test.globs


def test_docstrings(workplace):
    finder = doctest.DocTestFinder()
    tests = [
        test
        for name in MODULES
        for test in finder.find(importlib.import_module(name))
        if test.examples
    ]
    assert tests
    for test in tests:
        run_doctest(test)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), flags=re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings]


@pytest.mark.parametrize("name", cli.list_commands(click.Context(cli)))
def test_every_command_has_help_with_an_example(run, name):
    assert re.search(rf"Examples?:\n(.*\n)*? +masscal {name}\b", run(name, "--help").stdout)


def test_every_public_name_has_a_docstring():
    listed = re.findall(r"^\| `(masscal\.\w+)`", (ROOT / "docs/api.md").read_text("utf-8"), re.M)
    assert listed
    bare = []
    for module in map(importlib.import_module, ["masscal", *listed]):
        for name in module.__all__:
            value = getattr(module, name)
            # A dataclass or a named tuple without a docstring gets its signature as one.
            made_up = (value.__doc__ or f"{name}(").startswith(f"{name}(")
            if made_up and (inspect.isroutine(value) or inspect.isclass(value)):
                bare.append(f"{module.__name__}.{name}")
    assert bare == []


def test_the_citation_and_the_changelog_are_of_this_release():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
    assert f"\nversion: {version}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert re.search(r"^## (.*)", (ROOT / "CHANGELOG.md").read_text("utf-8"), re.M)[1] == version
