"""napari.yaml: what the plugin contributes to napari."""

from collections import defaultdict
from typing import Any, NamedTuple

import yaml

from napari_reticle.files.formats import READABLE, WRITABLE
from napari_reticle.files.samples import SAMPLES
from napari_reticle.operations import GROUPS

PLUGIN = "napari-reticle"
VIEWER = "napari_reticle.viewer"
LAYERS = f"{VIEWER}.layers"


class Panel(NamedTuple):
    """A dock that is not one operation's."""

    id: str
    title: str
    python_name: str
    menu: str


PANELS = [
    Panel("workbench", "Workbench", "panels.workbench.panel:Workbench", "filter"),
    Panel("batch", "Batch", "panels.batch.panel:BatchPanel", "data"),
    Panel("histogram_panel", "Histogram", "panels.histogram.panel:HistogramPanel", "measure"),
    Panel("compare_panel", "Compare", "panels.compare.panel:ComparePanel", "visualize"),
    Panel("sweep", "Sweep", "panels.compare.sweep_panel:SweepPanel", "visualize"),
]


def manifest_text() -> str:
    contributions: dict[str, Any] = defaultdict(list, menus=defaultdict(list))
    _add_widgets(contributions)
    _add_files(contributions)
    contributions["menus"] = dict(contributions["menus"])
    manifest = {
        "name": PLUGIN,
        "display_name": "Reticle",
        "visibility": "public",
        "categories": ["Image Processing", "Measurement", "Segmentation", "Transformations"],
        "contributions": dict(sorted(contributions.items())),
    }
    body = yaml.safe_dump(manifest, sort_keys=False, default_flow_style=None, width=1000)
    return f"# Made by `python dev.py generate`. Do not edit.\n{body}"


def _add_command(contributions: dict[str, Any], name: str, title: str, python_name: str) -> str:
    command = f"{PLUGIN}.{name}"
    contributions["commands"].append({"id": command, "title": title, "python_name": python_name})
    return command


def _add_files(contributions: dict[str, Any]) -> None:
    command = _add_command(
        contributions, "read", "Open with Reticle", f"{LAYERS}.file_menu.opening:reader_for"
    )
    patterns = [f"*{suffix}" for suffix in READABLE]
    contributions["readers"].append(
        {"command": command, "filename_patterns": patterns, "accepts_directories": True}
    )
    _add_writers(contributions)
    for key, sample in SAMPLES.items():
        title = sample.display_name
        command = _add_command(
            contributions, f"sample_{key}", title, f"{LAYERS}.file_menu.opening:{key}"
        )
        contributions["sample_data"].append({"command": command, "key": key, "display_name": title})


def _add_writers(contributions: dict[str, Any]) -> None:
    """Each names more layer types than napari's own does, and so comes after it.

    npe2 takes `plugin="napari"` for any plugin whose name starts so, and prefers fewer types.
    """
    images = _add_command(
        contributions,
        "write_images",
        "Save images and labels",
        f"{LAYERS}.file_menu.saving:write_images",
    )
    folder = _add_command(
        contributions,
        "write_folder",
        "Save layers in a folder",
        f"{LAYERS}.file_menu.saving:write_folder",
    )
    contributions["writers"] += [
        {
            "command": images,
            "display_name": "calibrated image or labels",
            "layer_types": ["image*", "labels*"],
            "filename_extensions": list(WRITABLE),
        },
        {
            "command": folder,
            "display_name": "folder of layers",
            "layer_types": ["image*", "labels*", "points*", "shapes*", "vectors*", "tracks*"],
        },
    ]


def _add_widgets(contributions: dict[str, Any]) -> None:
    menus = contributions["menus"]
    for panel in PANELS:
        title = f"Reticle {panel.title}"
        command = _add_command(contributions, panel.id, title, f"{VIEWER}.{panel.python_name}")
        contributions["widgets"].append({"command": command, "display_name": panel.title})
        menus[f"napari/layers/{panel.menu}"].append({"command": command})
    for group in GROUPS:
        submenu = f"reticle_{group.title.lower().replace(' ', '_')}"
        for operation in group.operations:
            if submenu not in menus:
                label = f"{group.title} (Reticle)"
                contributions["submenus"].append({"id": submenu, "label": label})
                menus[f"napari/layers/{group.menu}"].append({"submenu": submenu})
            python_name = f"{VIEWER}.operation.menu:{operation.name}"
            command = _add_command(contributions, operation.name, operation.title, python_name)
            display_name = f"{group.title}: {operation.title}"
            contributions["widgets"].append({"command": command, "display_name": display_name})
            menus[submenu].append({"command": command, "group": f"a@{len(menus[submenu]) + 1}"})
