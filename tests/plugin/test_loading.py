"""Finding other people's packages, and surviving those that are broken."""

import sys

import numpy as np
import pytest

import napari_reticle as rt
from napari_reticle.operations import OPERATIONS, all_operations

HEAD = "from napari_reticle.plugin import *\ngroup = Group('Other')\n"
GOOD = "@group.point\ndef same(image: Frame) -> Frame: return image\n"


def test_a_package_is_imported_only_when_it_is_asked_for(install):
    install("one", HEAD + GOOD)
    install("two", HEAD + GOOD)
    rt.operation("invert")(np.ones((2, 2)))
    assert not {"one", "two"} & sys.modules.keys()
    rt.operation("One.Same")
    assert {"one", "two"} & sys.modules.keys() == {"one"}


@pytest.mark.parametrize(
    ("source", "cause"),
    [
        ("import absent_library", "No module named 'absent_library'"),
        ("raise SystemExit(3)", "SystemExit"),
        ("def (", "SyntaxError"),
        ("group = 5", "is no napari_reticle.plugin.Group"),
        (HEAD + "group.whole(abs, gather=1)", "unexpected keyword argument 'gather'"),
    ],
)
def test_a_broken_package_is_named_and_stops_nothing_else(install, source, cause):
    install("broken", source, version="0.3")
    install("sound", HEAD + GOOD)
    with pytest.warns(rt.ReticleWarning, match=f"broken 0.3 failed to load.*{cause}"):
        names = [operation.name for operation in all_operations()]
    assert names == [*OPERATIONS, "sound.same"]
    with pytest.raises(rt.ReticleError, match=cause):
        rt.operation("broken.same")


@pytest.mark.parametrize(
    ("signature", "declared", "cause"),
    [
        ("(image: Frame)", "point(odd)", "must annotate its result"),
        ("(image: Frame, size=3) -> Frame", "point(odd)", "must annotate size"),
        ("(image: Frame, **more: int) -> Frame", "point(odd)", "must name each parameter"),
        ("(image: Frame, name: str) -> Frame", "point(odd)", "must rename its 'name'"),
        ("(image: Frame) -> Table", "point(odd)", "declare it with whole"),
        ("(table: Table) -> Table", "whole(odd)", "declare it with table"),
        ("(image: Frame, size: int) -> Frame", "local(odd, lambda sise: 1)", "Did you mean 'size'"),
        ("(image: Frame) -> Frame", "local(odd, -1)", "has the reach -1"),
        ("(image: Frame) -> Frame", "point(lambda: 0)", "has no name"),
    ],
)
def test_a_slip_in_one_function_is_named_and_spares_the_others(install, signature, declared, cause):
    install("lab", f"{HEAD}def odd{signature}: ...\ngroup.{declared}\n{GOOD}")
    with pytest.warns(rt.ReticleWarning, match=f"lab 1.0 failed to load.*{cause}"):
        assert all_operations()[len(OPERATIONS) :][0].name == "lab.same"


def test_a_name_is_never_imported(install, tmp_path):
    folder = install("lab", HEAD + GOOD + "def hidden(image: Frame) -> Frame: ...")
    (folder / "stray.py").write_text(HEAD + GOOD)
    for name, advice in (("stray.same", "Install the package"), ("lab.hidden", "lab.same")):
        (tmp_path / "r.yaml").write_text(f"steps: [{{op: {name}}}]")
        with pytest.raises(rt.ReticleError, match=f"no operation '{name}'.*{advice}"):
            rt.run_recipe(tmp_path / "r.yaml", np.ones((4, 4)))
    assert "stray" not in sys.modules


def test_a_name_that_is_offered_twice_is_refused(install):
    install("lab", HEAD + GOOD + GOOD)
    with pytest.raises(rt.ReticleError, match="offered twice"):
        rt.operation("lab.same")
