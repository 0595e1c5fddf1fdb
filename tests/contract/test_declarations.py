"""Every operation says enough of itself for its widget, its help and its reference."""

import inspect
import subprocess
import sys

import pytest
from docstring_parser import numpydoc

import napari_reticle as rt
from napari_reticle.engine.checking import checked, form_text
from napari_reticle.operations import GROUPS, OPERATIONS


@pytest.mark.parametrize("name", OPERATIONS)
def test_it_is_documented_and_its_defaults_are_valid(name):
    operation = OPERATIONS[name]
    assert getattr(rt, name).__name__ == name
    assert operation.description.summary.endswith(".")
    assert not {"op", "name"} & operation.parameters.keys()
    for parameter in list(operation.parameters.values())[bool(operation.inputs) :]:
        assert operation.help(parameter.name), f"{parameter.name} is not in the docstring"
        if not parameter.input:
            assert form_text(parameter), f"{parameter.name} has a type that the engine cannot check"
            if parameter.required:
                assert parameter.name in operation.prefill, f"{parameter.name} needs a prefill"
            else:
                assert checked(parameter, parameter.default) == parameter.default


@pytest.mark.parametrize("name", OPERATIONS)
def test_help_describes_the_whole_signature(name):
    function = getattr(rt, name)
    entries = numpydoc.parse(function.__doc__).params
    assert [entry.arg_name for entry in entries] == [*inspect.signature(function).parameters]
    assert all(entry.description for entry in entries[1:])


def test_no_operation_hides_another_of_the_same_name():
    assert [operation.name for group in GROUPS for operation in group.operations] == [*OPERATIONS]


def test_the_operations_load_nothing_heavy():
    heavy = "{'dask', 'napari', 'pandas', 'qtpy', 'skimage', 'scipy.ndimage', 'scipy.fft'}"
    script = (
        "import sys, napari_reticle as rt; assert 'numpy' not in sys.modules; "
        f"import napari_reticle.operations; print(*sys.modules.keys() & {heavy})"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == []
