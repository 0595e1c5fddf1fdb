import pint
import pytest

from napari_reticle.model.units import (
    METRES,
    NGFF_NAMES,
    OME_NAMES,
    SECONDS,
    conversion,
    unit_symbol,
)


@pytest.mark.parametrize(("sizes", "base"), [(METRES, "m"), (SECONDS, "s")])
def test_every_unit_has_the_size_that_napari_gives_it(sizes, base):
    registry = pint.get_application_registry()
    for symbol in sizes.keys() - {"line"}:  # which napari does not know
        one = registry.Quantity(1, symbol)
        assert one.to(base).magnitude == pytest.approx(sizes[symbol], rel=1e-9, abs=0)
        assert unit_symbol(f"{one.units:~}") == symbol


def test_each_format_s_spelling_leads_back_to_the_symbol():
    for names in (OME_NAMES, NGFF_NAMES):
        assert [unit_symbol(name) for name in names.values()] == list(names)


@pytest.mark.parametrize(
    ("unit", "target", "factor"),
    [
        ("inches", "mm", 25.4),
        ("Mm", "mm", 1e9),
        ("Microns", "nanometre", 1000),
        ("days", "hr", 24),
        ("us", "ns", 1000),
        ("pixels", "", 1),
        ("ms", "m", None),
        ("pixel", "µm", None),
    ],
)
def test_conversion(unit, target, factor):
    assert conversion(unit, target) == pytest.approx(factor)
