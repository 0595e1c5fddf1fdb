"""Put a package of operations on the path, as pip would leave it."""

import sys

import pytest


def write_package(folder, name, source, version="1.0", target=None):
    info = folder / f"{name}-{version}.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {name}\nVersion: {version}\n")
    entry = f"{name} = {target or f'{name}:group'}"
    (info / "entry_points.txt").write_text(f"[napari_reticle.operations]\n{entry}\n")
    (folder / f"{name}.py").write_text(source, "utf-8")


@pytest.fixture
def install(tmp_path_factory, monkeypatch):
    """Installing a name again replaces its earlier version."""
    folders = {}

    def install(name, source, **options):
        if name in folders:
            sys.path.remove(str(folders[name]))
        sys.modules.pop(name, None)
        folders[name] = tmp_path_factory.mktemp("site")
        write_package(folders[name], name, source, **options)
        monkeypatch.syspath_prepend(folders[name])
        return folders[name]

    yield install
    for name in folders:
        sys.modules.pop(name, None)
