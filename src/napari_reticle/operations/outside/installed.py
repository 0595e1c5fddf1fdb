"""The packages that offer operations. Each is imported only when one of its own is asked for."""

import sys
import warnings
from dataclasses import dataclass
from functools import cached_property, lru_cache
from importlib.metadata import EntryPoint, entry_points

from ...engine.declare.operation import Operation
from ...errors import ReticleError, ReticleWarning, suggest
from ...model.spelling import find_word, plain_word
from .declaration import Declarations, outside_operation

ENTRY_POINTS = "napari_reticle.operations"


@dataclass(frozen=True)
class Offer:
    """One entry point. Its name leads the names of its operations."""

    entry: EntryPoint

    @property
    def package(self) -> str:
        dist = self.entry.dist
        return f"{dist.name} {dist.version}" if dist else self.entry.name

    @cached_property
    def loaded(self) -> tuple[list[Operation], list[str]]:
        """Its operations, and a sentence on whatever did not load."""
        try:
            group = self.entry.load()
            if not isinstance(group, Declarations):
                raise TypeError(f"{self.entry.value} is no napari_reticle.plugin.Group")
        except (Exception, SystemExit) as error:
            return [], [self._fault("its operations", error)]
        operations, faults = [], []
        for declared in group:
            try:
                operations.append(
                    outside_operation(declared, group.title, self.entry.name, self.package)
                )
            except Exception as error:
                faults.append(self._fault(getattr(declared.function, "__name__", "one"), error))
        return operations, faults

    def _fault(self, what: str, error: BaseException) -> str:
        cause = f"{type(error).__name__}: {error}".rstrip(".")
        return f"The package {self.package} failed to load {what}. {cause}. Update or uninstall it."


def offers() -> list[Offer]:
    return _offers_on(tuple(sys.path))


@lru_cache(maxsize=1)
def _offers_on(_path: tuple[str, ...]) -> list[Offer]:
    found = map(Offer, entry_points(group=ENTRY_POINTS))
    return sorted(found, key=lambda offer: (offer.entry.name, offer.package))


def outside_operations() -> list[Operation]:
    """All that load. Each fault is named in a warning."""
    named: dict[str, Operation] = {}
    for offer in offers():
        operations, faults = offer.loaded
        twins = [each for each in operations if named.setdefault(each.name, each) is not each]
        for fault in [*faults, *(_clash(named[twin.name], twin) for twin in twins)]:
            warnings.warn(fault, ReticleWarning, stacklevel=2)
    return list(named.values())


def find_outside(name: str) -> Operation:
    """Only an installed entry point is ever loaded. The name itself is never imported."""
    prefix = name.rpartition(".")[0]
    loaded = [o.loaded for o in offers() if plain_word(o.entry.name) == plain_word(prefix)]
    operations = [operation for some, _ in loaded for operation in some]
    names = [operation.name for operation in operations]
    if (found := find_word(name, names)) is not None:
        first, *others = [operation for operation in operations if operation.name == found]
        if others:
            raise ReticleError(_clash(first, others[0]))
        return first
    advice = [fault for _, faults in loaded for fault in faults]
    if names and not advice:
        advice = [suggest(name, names)]
    absent = f"Install the package that offers {prefix!r}."
    raise ReticleError(f"There is no operation {name!r}. {' '.join(advice) or absent}")


def _clash(one: Operation, other: Operation) -> str:
    return f"{one.name} is offered twice, by {one.package} and {other.package}. Remove one."
