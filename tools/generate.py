"""Rewrite the files that derive from the declarations: python dev.py generate."""

from pathlib import Path

from .manifest import manifest_text
from .reference import reference_pages
from .stub import stub_text

ROOT = Path(__file__).resolve().parents[1]


def generated_files() -> dict[Path, str]:
    pages = {ROOT / "docs" / "reference" / name: text for name, text in reference_pages().items()}
    return {
        ROOT / "napari.yaml": manifest_text(),
        ROOT / "src" / "napari_reticle" / "__init__.pyi": stub_text(),
        **pages,
    }


if __name__ == "__main__":
    for path, text in generated_files().items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text, encoding="utf-8", newline="\n")
