"""The manual against the product: the commands of its tutorials, and its links."""

import os
import re
import shutil

import pytest
from conftest import EXAMPLES, KESTREL, ROOT
from kit_support import shell

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
NUMBER = re.compile(r"-?\d+(?:\.\d+)?(?:e[-+]\d+)?")
ERROR = re.compile(r"\d\.\de-\d\d")


def transcripts(page):
    """Each command after a prompt, with the lines of output that the page shows."""
    text = (ROOT / "docs" / page).read_text().replace("\\\n", "")
    for command, output in re.findall(r"^    \$ (.*)\n((?:    .*\n)+)", text, re.MULTILINE):
        lines = [line for line in output.splitlines() if line.strip() != "..."]
        yield pytest.param(command, lines, id=" ".join(command.split()))


def matches(shown, printed):
    """The words are the same, and so are the numbers to four digits. An error may be mostly
    rounding, which differs between machines, so it need only be as small."""
    if NUMBER.sub("#", shown).split() != NUMBER.sub("#", printed).split():
        return False
    return all(
        float(b) < max(2 * float(a), 1e-6)
        if ERROR.fullmatch(a)
        else float(b) == pytest.approx(float(a), rel=1e-4)
        for a, b in zip(NUMBER.findall(shown), NUMBER.findall(printed))
    )


@pytest.mark.parametrize(
    "command, lines", [*transcripts("tutorial.md"), *transcripts("stability.md")]
)
def test_the_tutorials_show_what_their_commands_print(tmp_path, command, lines):
    work = shutil.copytree(EXAMPLES, tmp_path / "examples")
    path = f"{KESTREL.parent}{os.pathsep}{os.environ['PATH']}"
    output = shell("sh", "-c", command, cwd=work, PATH=path, OMP_NUM_THREADS=1)
    rest = iter(output.splitlines())
    for line in lines:
        assert any(matches(line, printed) for printed in rest), f"{line}\nis not in\n{output}"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    prose = re.sub(r"`[^`\n]*`", "", page.read_text())
    for file, anchor in re.findall(r"\]\((?!https:)([^)#\s]*)#?([^)\s]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists() and (not anchor or anchor in anchors(target)), (file, anchor)


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"\(docs/([\w-]+\.md)", PAGES[0].read_text()))
    assert listed == {page.name for page in PAGES[1:]}
