"""The examples of the manual's pages on Python give what they show."""

import doctest
import re
import unittest
from pathlib import Path

DOCS = Path(__file__).resolve().parents[2] / "docs"


class Manual(unittest.TestCase):
    def test_examples(self) -> None:
        pages = [(DOCS / name).read_text("utf-8") for name in ("python.md", "choosing.md")]
        text = re.sub(r"(?m)^```.*", "", "\n".join(pages))
        examples = doctest.DocTestParser().get_doctest(text, {}, "manual", str(DOCS), 0)
        result = doctest.DocTestRunner().run(examples)
        self.assertEqual(result.failed, 0)
        self.assertGreater(result.attempted, 10)
