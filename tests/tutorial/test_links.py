"""Checks that each link in the documentation leads to a file and a heading, and that the index lists each page."""

import re
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
INDEX = ROOT / "docs/README.md"
PAGES = sorted(ROOT.glob("docs/*/*.md"))


def links_of(page):
    for target in re.findall(r"\]\(([^):\s]+)\)", page.read_text()):
        path, _, anchor = target.partition("#")
        yield (page.parent / path).resolve() if path else page, anchor


def anchors_of(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


class Links(unittest.TestCase):
    def test_each_leads_somewhere(self):
        broken = [
            f"{page}: {target}#{anchor}"
            for page in [*ROOT.glob("*.md"), INDEX, *PAGES]
            for target, anchor in links_of(page)
            if not target.exists() or (anchor and anchor not in anchors_of(target))
        ]
        self.assertEqual(broken, [])

    def test_the_index_lists_each_page(self):
        self.assertEqual({target for target, _ in links_of(INDEX)}, set(PAGES))


if __name__ == "__main__":
    unittest.main()
