import pytest

from napari_reticle.operations import OPERATIONS
from napari_reticle.viewer.controls.wording import in_widget_terms


@pytest.mark.parametrize(
    ("operation", "message", "worded"),
    [
        ("gaussian", "Use dims=2.", "Use Dimensions “plane by plane”."),
        ("gaussian", "Say axes='ZYX' for a volume.", "Say Axes “ZYX” for a volume."),
        ("gaussian", "Use dtype='float32'.", "Use Result type “float32” (under Advanced)."),
        ("measure", "Say pair_by='index'.", "Say Pair pixels by “index” (under Advanced)."),
        ("find_template", "max_matches is 0.", "Most matches is 0."),
        ("find_template", "max_matches.tif is damaged.", "max_matches.tif is damaged."),
        ("gaussian", "The image has no border.", "The image has no border."),
    ],
)
def test_keywords_become_controls(operation, message, worded):
    assert in_widget_terms(message, OPERATIONS[operation].parameters) == worded
