"""The manual's examples run, and its links lead somewhere."""

import re
import shlex
import shutil
from glob import glob
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]

each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@pytest.fixture(scope="session")
def readers_folder(tmp_path_factory, demo_folder, published):
    """What the examples take for granted: the demo's files and the published tables."""
    folder = tmp_path_factory.mktemp("manual")
    shutil.copytree(demo_folder, folder / "rheo-demo")
    shutil.copytree(published, folder / "datasets")
    return folder


def examples(page):
    text = page.read_text(encoding="utf-8")
    return re.findall(r"^```(python|console)\n(.*?)^```", text, flags=re.MULTILINE | re.DOTALL)


def commands(block):
    """The arguments of each ``$ rheo`` line, as a shell would pass them."""
    for line in re.findall(r"^\$ rheo (.*)", block.replace("\\\n", " "), flags=re.MULTILINE):
        words = shlex.split(line, comments=True)
        yield [name for word in words for name in (_matches(word) or [word])]


def _matches(word):
    return sorted(glob(word)) if "*" in word else []  # noqa: PTH207 (a shell's rules)


@pytest.mark.xdist_group("manual")
@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_examples_run(page, readers_folder, cli, monkeypatch):
    monkeypatch.chdir(readers_folder)
    namespace = {}
    for language, block in examples(page):
        if language == "python":
            exec(compile(block, str(page), "exec"), namespace)
            continue
        for arguments in commands(block):
            outcome = cli(*arguments)
            assert outcome.code == 0, f"rheo {shlex.join(arguments)}\n{outcome.stderr}"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), flags=re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@each_page
def test_links_lead_somewhere(page):
    text = re.sub(r"```.*?```|`.*?`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for path, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
