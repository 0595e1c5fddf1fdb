"""Rewrite the files that derive from the declarations: python dev.py generate."""

from pathlib import Path

from napari_reticle.operations import OPERATIONS

from .manifest import manifest_text
from .reference import PICTURES, reference_pages
from .stub import stub_text

ROOT = Path(__file__).resolve().parents[1]


def generated_files() -> dict[Path, str]:
    pages = {ROOT / "docs" / "reference" / name: text for name, text in reference_pages().items()}
    return {
        ROOT / "napari.yaml": manifest_text(),
        ROOT / "src" / "napari_reticle" / "__init__.pyi": stub_text(),
        **pages,
    }


def main() -> None:
    for path, text in generated_files().items():
        if not path.exists() or path.read_text(encoding="utf-8") != text:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(text, encoding="utf-8", newline="\n")
            print("Wrote", path.relative_to(ROOT))
    if undrawn := [name for name in OPERATIONS if not (PICTURES / f"{name}.webp").exists()]:
        print("The reference lacks pictures. Run: python -m tools.pictures", *undrawn)


if __name__ == "__main__":
    main()
