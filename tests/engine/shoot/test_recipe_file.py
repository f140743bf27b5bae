from pathlib import Path

import numpy as np
import pytest

from engine.core.errors import RetouchError
from engine.recipe import FacePlace, Healing, Look, MarkChoice, Recipe
from engine.shoot.recipe_file import MAX_BYTES, read_recipe_file, write_recipe_file

FIXTURES = Path(__file__).parent / "fixtures"
SIDECAR = (FIXTURES / "sidecar-1.json").read_text("utf-8")


def test_version_1_reads_and_writes(tmp_path):
    content = read_recipe_file(FIXTURES / "sidecar-1.json")
    recipe = content.recipe
    assert [(r.id, r.mode) for r in recipe.regions] == [(0, "include"), (3, "protect")]
    assert (recipe.regions[0].name, recipe.regions[0].points[1]) == ("Front ridé", (40.5, 6))
    own = Look(shine=-0.5, age=10, current_age=44, age_seed=2, grey=0.0)
    assert recipe.look_of(FacePlace((0, 0), 1, number=1)) == own
    assert Path(recipe.library) == FIXTURES / "studio.facelib"
    write_recipe_file(tmp_path / "a.json", recipe, content.photo)
    assert read_recipe_file(tmp_path / "a.json") == content
    assert read_recipe_file(FIXTURES / "preset-1.json").recipe == Recipe(
        healing=Healing(amount=0.4, lines=0.5),
        look=Look(melanin=-0.3),
        reach="face",
        retouched=True,
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_any_unicode_encoding_reads_the_same(tmp_path, encoding, mark, newline):
    (tmp_path / "a").write_bytes(SIDECAR.encode())
    (tmp_path / "b").write_bytes((mark + SIDECAR.replace("\n", newline)).encode(encoding))
    assert read_recipe_file(tmp_path / "b") == read_recipe_file(tmp_path / "a")


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"version": 1', '"version": 4', "newer Retouch"),
        ('"version": 1,', "", 'no "version"'),
        ('"id": 3', '"id": 0', "2 regions have the id 0"),
        ('"amount": 0.5', '"amount": 50', r"<= 1.0 - at `\$.recipe.healing.amount`"),
        ('"amount": 0.5', '"amount": 0,5', "line 9"),
        ('"amount": 0.5', '"amont": 0.5', "unknown field `amont`"),
        ('"amount": 0.5', '"amount": 0.5, "amount": 0.9', '"amount" is given twice'),
        ("0.4, 0.6", "NaN, 0.6", "pigment"),
        ("0.4, 0.6", "1e999, 0.6", "pigment"),
        ("0.4, 0.6, 0.7", "0, 0, 0", "pigment"),
        ("40.5", "NaN", "points"),
        ("40.5", "-Infinity", "points"),
        ("Front", r"\ud800", "name"),
        (SIDECAR, "", "empty"),
        (SIDECAR, "[" * 100000, "a.json"),
    ],
    ids=lambda text: text[:20],
)
def test_a_mistake_is_named(tmp_path, old, new, cause):
    (tmp_path / "a.json").write_text(SIDECAR.replace(old, new), "utf-8")
    with pytest.raises(RetouchError, match=cause):
        read_recipe_file(tmp_path / "a.json")


def test_a_code_page_is_not_guessed(tmp_path):
    (tmp_path / "a.json").write_bytes(SIDECAR.encode("cp1252"))
    with pytest.raises(RetouchError, match=r"line 6 .* UTF-8"):
        read_recipe_file(tmp_path / "a.json")


def test_an_oversized_file_is_refused(tmp_path):
    with (tmp_path / "a.json").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(RetouchError, match="limit of 16 MB"):
        read_recipe_file(tmp_path / "a.json")


def test_numpy_numbers_are_written_and_a_recipe_that_would_not_read_back_is_not(tmp_path):
    path = tmp_path / "a.json"
    write_recipe_file(path, Recipe(choices=(MarkChoice((np.float32(1.5), np.int64(2)), True),)))
    with pytest.raises(RetouchError, match="melanin"):
        write_recipe_file(path, Recipe(look=Look(melanin=float("nan"))))
    assert read_recipe_file(path).recipe.choices[0].point == (1.5, 2)
