import numpy as np


def test_a_control_hides_as_soon_as_a_typed_value_makes_it_needless(viewer, open_widget):
    viewer.add_image(np.eye(8))
    widget = open_widget("unsharp")
    assert widget["sigma"].box.native.placeholderText() == "none"
    assert widget["size"].visible
    widget["sigma"].value = 2
    assert not widget["size"].visible
