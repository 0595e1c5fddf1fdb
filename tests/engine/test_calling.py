from functools import partial

from napari_reticle.engine.declare.calling import call, names_of


def test_a_partial_keeps_the_arguments_that_it_holds():
    def shifted(image, tile, *, offset):
        return image + offset

    bound = partial(shifted, offset=1)
    assert names_of(bound) == ("image", "tile")
    assert call(bound, {"image": 5, "tile": None, "offset": 100}) == 6
