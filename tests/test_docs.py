"""The manual's examples run, and its links lead somewhere."""

import re
import runpy
import shlex
import sys
from pathlib import Path
from types import ModuleType

import pytest

from armrig.scenarios import run
from armrig.scenarios.catalog import built_in_scenarios
from armrig.scenarios.run.experiment import Experiment
from armrig.sim import load_trace
from armrig.sim.input.yaml_io import parse_yaml

ROOT = Path(__file__).parents[1]
EXAMPLES = ROOT / "examples"
PAGES = [
    ROOT / "README.md",
    *sorted((ROOT / "docs").rglob("*.md")),
    ROOT / "benchmarks/README.md",
    *sorted((ROOT / "sim/physics").glob("*/README.md")),
]
# Those whose blocks build on each other.
WALKS = [ROOT / f"docs/{name}.md" for name in ("tutorial", "own-scene", "own-task", "marking")]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def blocks(page, *languages):
    """(language, text) of the fenced blocks. Blank lines pad each, so that an error names the page's line."""
    text = page.read_text(encoding="utf-8")
    return [
        (block[1], "\n" * text.count("\n", 0, block.start(2)) + block[2])
        for block in FENCED.finditer(text)
        if block[1] in languages
    ]


def whole_scenarios(page):
    found = [text for _, text in blocks(page, "yaml")]
    return [text for text in found if {"robot", "controller"} <= set(parse_yaml(text, page.name))]


def prose(page):
    return FENCED.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    """As GitHub makes them from the headings."""
    headings = re.findall(r"^#+ (.+)$", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


def each(paths):
    return pytest.mark.parametrize("path", list(paths), ids=lambda path: path.name)


@pytest.fixture
def namespace(tmp_path, monkeypatch):
    """A script's globals, in an empty folder."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "page", module := ModuleType("page"))
    return vars(module)


@each(page for page in PAGES if page not in WALKS and blocks(page, "python"))
def test_python_blocks_run(path, namespace):
    for _, code in blocks(path, "python"):
        exec(compile(code, path, "exec"), namespace)


@each(page for page in PAGES if page not in WALKS and whole_scenarios(page))
def test_scenario_blocks_are_valid(path, cli):
    for text in whole_scenarios(path):
        Path("block.yaml").write_text(text, encoding="utf-8")
        checked = cli("check", "block.yaml")
        assert checked.returncode == 0, checked.stderr


@each(WALKS)
def test_a_walk_from_top_to_bottom(path, namespace, cli):
    """A block whose first line is `# NAME` is saved as that file. A command that is to fail says so."""
    for language, text in blocks(path, "sh", "python", "yaml", "xml"):
        if named := re.match(r"\s*(?:#|<!--) (\w+\.(?:py|yaml|urdf))\b", text):
            Path(named[1]).write_text(text, encoding="utf-8")
        elif language == "python":
            exec(compile(text, path, "exec"), namespace)
        else:
            for line in text.strip().splitlines():
                program, *arguments = shlex.split(line, comments=True)
                done = cli(*arguments)
                assert (program, done.returncode) == ("armrig", int("# fails" in line)), done
    assert Path("baselines/push.npz").is_file() == (path.stem == "tutorial")


@each(PAGES)
def test_links_and_anchors_resolve(path):
    links = re.findall(r'(?:\]\(|src=")([^)"\s]+)', re.sub(r"`[^`\n]*`", "", prose(path)))
    broken = []
    for link in (link for link in links if "://" not in link):
        file, _, anchor = link.partition("#")
        target = path.parent / file if file else path
        if not target.exists() or (anchor and anchor not in anchors(target)):
            broken.append(link)
    assert broken == []


def test_the_index_links_every_page():
    docs = ROOT / "docs"
    linked = set(re.findall(r"\]\(([^)#]+)", prose(docs / "README.md")))
    pages = {page.relative_to(docs).as_posix() for page in docs.rglob("*.md")}
    assert pages - linked == {"README.md"}, "add these pages to docs/README.md"


def test_the_generated_reference_is_current():
    pages = runpy.run_path(str(ROOT / "docs/write_reference.py"))["pages"]()
    stale = [path.name for path, text in pages.items() if path.read_text(encoding="utf-8") != text]
    assert not stale, "renew them with: python docs/write_reference.py"
    assert set(pages) == set((ROOT / "docs/reference").iterdir())


@pytest.mark.parametrize("page", ["scenario", "controllers"])
def test_the_reference_describes_every_key(page):
    """A unit, a list of choices or a default is no description by itself."""
    rows = re.findall(r"^\| `(\w+)` \|.*\|(.*)\|$", prose(ROOT / f"docs/reference/{page}.md"), re.MULTILINE)
    assert len(rows) > 50
    no_description = r"left out:.*|\(`.*|\b(rad|deg|or|of|the)\b"
    bare = [key for key, meaning in rows if not re.search("[a-z]{3}", re.sub(no_description, "", meaning))]
    assert bare == [], "say what each means, in its parameter(default, doc)"


def test_the_reference_describes_every_public_name_kind_and_command():
    """An equation alone is no description, so each needs three words or more."""
    text = "\n".join(runpy.run_path(str(ROOT / "docs/write_reference.py"))["pages"]().values())
    names = re.findall(r"^- `(\w+).*?`:(.*)$", text, re.MULTILINE)
    headings = re.findall(r"^(?:### `|## `armrig )(.+)`\n\n([^|#\n]*)", text, re.MULTILINE)
    arguments = re.findall(r"^\| `(--[\w-]+|[A-Z_]+)` \|(.*)\|$", text, re.MULTILINE)
    assert min(len(names), len(headings), len(arguments)) > 50
    assert [name for name, about in names + headings if len(re.findall(r"[A-Za-z]{3,}", about)) < 3] == []
    assert [name for name, about in arguments if not about.strip()] == []


def test_the_gallery_names_every_built_in_scenario():
    named = re.findall(r"^\| `([\w-]+)` \|", prose(ROOT / "docs/gallery.md"), re.MULTILINE)
    assert sorted(named) == sorted(built_in_scenarios())


def test_the_validation_page_names_tests_that_exist():
    named = re.findall(r"`(test_\w+\.py)(?: -k (\w+))?`", prose(ROOT / "docs/validation.md"))
    assert named
    for file, words in named:
        assert re.search(
            rf"def test\w*{words}", next((ROOT / "tests").rglob(file)).read_text(encoding="utf-8")
        ), words


def test_the_example_law_tracks():
    metrics = run("scara-pd", {"controller.type": f"{EXAMPLES / 'my_law.py'}:MyPID"}).metrics
    assert metrics["success"]
    assert metrics["max_joint_error"] < 0.005


def test_the_example_rollout_opens_the_lock(namespace, monkeypatch):
    monkeypatch.setattr(sys, "argv", ["rollout.py"])
    assert runpy.run_path(str(EXAMPLES / "rollout.py"))["info"]["is_success"]
    (saved,) = Path("runs/episodes").rglob("*.npz")
    assert load_trace(saved)["lock_angle"][-1] > 1.5


@each(sorted(EXAMPLES.rglob("*.yaml")))
def test_example_scenarios_are_valid(path):
    assert Experiment(path).ticks > 0
