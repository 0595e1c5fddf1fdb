import os
import subprocess
import sys

from napari_reticle.operations import OPERATIONS

LAUNCH = """
import napari
viewer = napari.Viewer(show=False)
menus = [action.menu() for action in viewer.window.plugins_menu.actions() if action.menu()]
print(*(a.text() for menu in menus if menu.title() == "Reticle" for a in menu.actions()), sep="\\n")
napari.settings.get_settings().save()
viewer.close()
"""


def test_the_second_launch_has_the_menu_of_the_first(tmp_path):
    settings = tmp_path / "settings.yaml"
    environment = os.environ | {"NAPARI_CONFIG": str(settings), "PYTHONUTF8": "1"}
    first, second = (
        subprocess.check_output([sys.executable, "-c", LAUNCH], env=environment, encoding="utf-8")
        for _ in range(2)
    )
    assert settings.exists()
    assert first.count(" (Reticle)") > len(OPERATIONS)
    assert second == first
