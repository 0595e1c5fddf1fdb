"""Operations on tables."""

from ..algorithms.tables import editing
from ..engine.declare.group import Group

group = Group("Tables", menu="measure")
group.on_values(
    editing.add_column,
    output="table",
    synonyms=("formula", "ratio", "calculate", "derived measurement", "normalise"),
)
group.on_values(
    editing.filter_rows,
    output="table",
    synonyms=("select rows", "query", "where", "gate", "subset", "exclude"),
)
