import pytest

from tools.generate import ROOT, generated_files

FILES = generated_files()


@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_generated_files_are_current(path):
    assert path.read_text(encoding="utf-8") == FILES[path], "Run: python dev.py generate"


def test_the_reference_has_no_other_pages():
    assert set((ROOT / "docs" / "reference").glob("*.md")) <= set(FILES)
