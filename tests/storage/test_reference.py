from pathlib import Path

from foreshock.storage.reference import updated


def test_the_reference_page_matches_the_schema():
    page = (Path(__file__).parents[2] / "docs" / "tables.md").read_text(encoding="utf-8")
    assert page == updated(page), "run: python -m foreshock.storage.reference docs/tables.md"
