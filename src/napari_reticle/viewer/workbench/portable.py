"""A layer's steps as a recipe for other images, and what will differ there. It needs no Qt."""

from ...recipes.exporting import recipe_of
from ...recipes.provenance import Node, Provenance
from ...recipes.recipe import Recipe
from ..records import FOUND_IN, UNCALIBRATED

_NO_CALIBRATION = ("axes", "labels")


def portable_recipe(record: Provenance, without_edits: bool = False) -> Recipe:
    """A calibration that a reader dropped is no correction by the user, so each file's holds."""

    def stated(node: Node) -> Node:
        if not (UNCALIBRATED in node and "corrected" in node):
            return node
        kept = {k: v for k, v in node["corrected"].items() if k in _NO_CALIBRATION}
        return {**node, "corrected": kept}

    return recipe_of({**record, "nodes": [*map(stated, record["nodes"])]}, without_edits)


def fixed_layers(record: Provenance) -> list[str]:
    """The points and shapes that a step found, and that a later one took as if they were drawn."""
    return _noted(record, FOUND_IN)


def caveats(record: Provenance) -> list[str]:
    """Sentences for a user who is about to run these steps on other images."""
    return [
        *(
            f"{name} is stored as it is here, and is not found anew in another image or after a "
            "change to its steps."
            for name in fixed_layers(record)
        ),
        *(
            f"{name} was opened without its file's calibration. A recipe uses each file's own, so "
            "sizes will differ from those here. Open it with Reticle to see the same."
            for name in _noted(record, UNCALIBRATED)
        ),
    ]


def _noted(record: Provenance, key: str) -> list[str]:
    return list(dict.fromkeys(str(node[key]) for node in record["nodes"] if key in node))
