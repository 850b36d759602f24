"""MkDocs hooks that add the pages which are not files in docs/.

The README is the home page, and its table of the manual is the navigation. The reference is made
from the docstrings of the modules in api.md and from the commands' help.
"""

import importlib
import inspect
import os
import re
from pathlib import Path

import click
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

from masscal.cli import cli

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
TOP_PAGES = {
    "README.md": "index.md",
    "CHANGELOG.md": "changelog.md",
    "CONTRIBUTING.md": "contributing.md",
}
LANGUAGES = {".f90": "fortran", ".h": "c", ".hpp": "cpp", ".pyx": "cython", ".txt": "text"}


def public_modules() -> list[str]:
    listed = re.findall(r"^\| `(masscal\.\w+)`", (DOCS / "api.md").read_text("utf-8"), re.MULTILINE)
    return list(dict.fromkeys(["masscal", *listed]))


def module_page(name: str) -> str:
    module = importlib.import_module(name)
    members = [one for one in module.__all__ if not inspect.ismodule(getattr(module, one))]
    parts = [f"# {name}", inspect.getdoc(module) or "", *(f"::: {name}.{one}" for one in members)]
    return "\n\n".join(parts)


def commands_page() -> str:
    top = cli.make_context("masscal", [], resilient_parsing=True, terminal_width=90)
    parts = [f"# Commands\n\n```text\n{cli.get_help(top)}\n```"]
    for name in cli.list_commands(top):
        context = click.Context(cli.get_command(top, name), parent=top, info_name=name)
        parts.append(f"## {name}\n\n```text\n{context.get_help()}\n```")
    return "\n\n".join(parts)


def source_page(path: Path) -> str:
    """A file of the repository, or the files of a folder, as a page."""
    parts = [f"# {path.relative_to(ROOT).as_posix()}"]
    for file in sorted(filter(Path.is_file, path.iterdir())) if path.is_dir() else [path]:
        language = LANGUAGES.get(file.suffix, file.suffix[1:])
        parts.append(f'````{language} title="{file.name}"\n{file.read_text("utf-8")}````')
    return "\n\n".join(parts)


def relinked(path: Path, pages: dict[str, str]) -> str:
    """The text of a page, with links that stay in the site. What they need is added to `pages`."""

    def place(link: re.Match[str]) -> str:
        target = Path(os.path.normpath(path.parent / link[0]))
        name = target.relative_to(ROOT).as_posix()
        if target.is_relative_to(DOCS):
            return name.removeprefix("docs/")
        if name in TOP_PAGES:
            return TOP_PAGES[name]
        # MkDocs leaves out a file whose name starts with a dot.
        page = f"source/{re.sub(r'[./]', '-', name)}.md"
        pages[page] = source_page(target)
        return page

    return re.sub(r"(?<=\]\()(?!https?:)[^)#]+", place, path.read_text("utf-8"))


def on_config(config: MkDocsConfig) -> None:
    table = (ROOT / "README.md").read_text("utf-8").partition("## The manual")[2]
    manual = dict.fromkeys(re.findall(r"\]\(docs/([\w-]+\.md)", table))
    reference = ["commands.md", *({name: f"reference/{name}.md"} for name in public_modules())]
    home, *others = TOP_PAGES.values()
    config.nav = [{"Home": home}, {"Manual": [*manual]}, {"Reference": reference}, *others]


def on_files(files: Files, config: MkDocsConfig) -> None:
    pages = {f"reference/{name}.md": module_page(name) for name in public_modules()}
    pages["commands.md"] = commands_page()
    for path in [*(ROOT / name for name in TOP_PAGES), *DOCS.glob("*.md")]:
        pages[TOP_PAGES.get(path.name, path.name)] = relinked(path, pages)
    for name, content in pages.items():
        if written := files.get_file_from_path(name):
            files.remove(written)
        files.append(File.generated(config, name, content=content))
