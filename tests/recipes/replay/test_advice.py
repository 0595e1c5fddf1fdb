import pytest

from napari_reticle.recipes.replay.advice import as_flags, as_keys

KEYS = {"axes", "dims", "value_range", "pair_by", "flat"}
FLAGS = {"--axes", "--dims", "--value-range", "--pair-by", "--overwrite", "--flat", "--no-flat"}


@pytest.mark.parametrize(
    ("python", "command", "recipe"),
    [
        ("Say axes='ZYX'.", "Say --axes ZYX.", "Say `axes: ZYX`."),
        ("Use dims=2, or", "Use --dims 2, or", "Use `dims: 2`, or"),
        ("say pair_by='index' if", "say --pair-by index if", "say `pair_by: index` if"),
        (
            "Give value_range=(0, 4095).",
            "Give --value-range 0,4095.",
            "Give `value_range: [0, 4095]`.",
        ),
        ("Give a value_range.", "Give a --value-range.", "Give a value_range."),
        ("flat=True or flat=False", "--flat or --no-flat", "`flat: true` or `flat: false`"),
        ("or ask to overwrite it.", "or pass --overwrite.", "or ask to overwrite it."),
    ],
)
def test_advice_is_in_the_users_terms(python, command, recipe):
    assert as_flags(python, FLAGS) == as_flags(recipe, FLAGS) == command
    assert as_keys(python, KEYS) == as_keys(recipe, KEYS) == recipe


def test_only_flags_that_exist_are_named():
    assert as_flags("Use bin_pixels, or `dims: 2`.", {"--axes"}) == "Use bin_pixels, or `dims: 2`."


@pytest.mark.parametrize(
    "name",
    [
        "dims=2.tif",
        "dims=2.5.tif",
        "a_dims=2 b.tif",
        "in/dims=2/a.tif",
        "dims=2/a",
        "value_range.tif",
    ],
)
def test_a_files_name_is_no_advice(name):
    message = f"{name} is damaged."
    assert as_flags(message, FLAGS) == as_keys(message, KEYS) == message
