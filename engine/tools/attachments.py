"""Reading the files that a recipe names, before its rendering starts."""

from pathlib import Path

from engine.core.cache import StageCache
from engine.core.errors import RetouchError
from engine.photo.photo import Photo
from engine.photo.reading import read_photo
from engine.recipe import Recipe
from engine.tools import in_effect
from engine.tools.task import Attached


class Attachments:
    """The files that go with one photo. Each is read again only once it has changed."""

    def __init__(self, photo: Photo) -> None:
        self._shape = photo.pixels.shape
        self._cache = StageCache()

    def read(self, recipe: Recipe) -> Attached:
        twin = library = None
        if recipe.shine:
            path = Path(recipe.shine.crossed)
            twin = self._cache.get("twin", (path, _last_change(path)), lambda: self._twin(path))
        if any(in_effect(each).look.age > 0 for each in recipe.variants):
            from engine.tools.aging.library import load_library

            library = load_library(recipe.library)
        return Attached(twin, library)

    def _twin(self, path: Path) -> Photo:
        twin = read_photo(path)
        if twin.pixels.shape != self._shape:
            height, width = twin.pixels.shape[:2]
            raise RetouchError(
                f"{path.name} is {width} × {height} pixels. "
                "The cross-polarised photo must be the size of the one being edited."
            )
        return twin


def _last_change(path: Path) -> int | None:
    try:
        return path.stat().st_mtime_ns
    except OSError:
        return None  # reading it will name the cause
