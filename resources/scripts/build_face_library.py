"""Build the built-in face library, whose prototypes are each blended from many people."""

from pathlib import Path

from engine.tools.aging import library
from engine.tools.aging.ages_table import AgeRow
from engine.tools.aging.library_builder import blend_groups
from resources.scripts.sitters import synthetic_portraits
from resources.scripts.sources import MODELS, Portrait, check_anonymous, data_folder, portraits

_AGE_GROUPS = ((18, 29), (30, 39), (40, 49), (50, 59), (60, 120))
_OLDER_FROM = 56


def older_women(synthetic: list[Portrait]) -> list[tuple[Path, AgeRow]]:
    """The photographs show few of them, and little dark skin. Many of these have it."""
    women = [p for p in synthetic if p.sex == "F" and p.age >= _OLDER_FROM]
    return [(p.path, AgeRow(p.age, str(p.person))) for p in sorted(women, key=lambda p: -p.age)]


def build_library(everyone: list[Portrait], synthetic: list[Portrait]) -> None:
    # Oldest first, so that the last group's prototypes run from about 70 down.
    ordered = sorted(everyone, key=lambda portrait: (-portrait.age, portrait.smiling))
    groups = [
        [(p.path, AgeRow(p.age, str(p.person))) for p in ordered if low <= p.age <= high]
        for low, high in _AGE_GROUPS
    ]
    built = blend_groups([*groups, older_women(synthetic)], [])
    for entry in built.entries:
        check_anonymous(entry.people, entry.largest_share)
    library.save_library(built, MODELS / library.BUILT_IN, overwrite=True)


def main() -> None:
    data = data_folder(__doc__)
    everyone = [portrait for portrait in portraits(data) if portrait.is_sharp]
    build_library(everyone, synthetic_portraits(data))


if __name__ == "__main__":
    main()
