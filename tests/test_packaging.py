"""The wheel, built from the sdist and used far from the checkout."""

import os
import subprocess
import sys
import tarfile
import zipfile
from pathlib import Path

from hatchling.builders.sdist import SdistBuilder
from hatchling.builders.wheel import WheelBuilder

ROOT = Path(__file__).resolve().parents[1]
CHECK = """
import sys
from pathlib import Path
from importlib.metadata import distribution
import npe2, napari_reticle as rt
from napari_reticle.cli import main

home = Path(rt.__file__).parent
assert home.parent == Path(sys.argv[1]), home
assert (home / "py.typed").is_file() and (home / "__init__.pyi").is_file()
(entry,) = distribution("napari-reticle").entry_points.select(group="napari.manifest")
manifest = npe2.PluginManifest.from_file(home / entry.value.partition(":")[2])
commands = {command.id: command.python_name for command in manifest.contributions.commands}
for sample in manifest.contributions.sample_data:
    assert npe2.manifest.utils.import_python_name(commands[sample.command])()
main(["select", str(home / "sample_data" / "nuclei_marker.tif"), "-o", "channel.tif"])
"""


def test_the_wheel_holds_the_plugin_and_its_samples(tmp_path):
    (sdist,) = SdistBuilder(str(ROOT)).build(directory=str(tmp_path))
    with tarfile.open(sdist) as archive:
        archive.extractall(tmp_path / "source", filter="data")
    (source,) = (tmp_path / "source").iterdir()
    (wheel,) = WheelBuilder(str(source)).build(directory=str(tmp_path), versions=["standard"])
    with zipfile.ZipFile(wheel) as archive:
        assert not [name for name in archive.namelist() if "__pycache__" in name]
        archive.extractall(site := tmp_path / "site")
    environment = os.environ | {"PYTHONPATH": str(site)}
    subprocess.run([sys.executable, "-c", CHECK, site], cwd=tmp_path, env=environment, check=True)
    assert (tmp_path / "channel.tif").exists()
