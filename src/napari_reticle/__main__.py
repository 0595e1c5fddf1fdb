"""`python -m napari_reticle` is the `reticle` command."""

from .cli import main

if __name__ == "__main__":
    main()
