"""Real descriptions, the people's file, and the commands that use them."""

import json
import shutil

import numpy as np
import pytest
from msgspec.structs import replace

from engine.cli import main
from engine.core.errors import RetouchError
from engine.core.memo import cache_folder
from engine.core.progress import silent
from engine.people.marks import for_findings, mark_at_place, on_face
from engine.people.matching import grouped
from engine.people.roster import Person, Roster
from engine.photo.photo import Photo
from engine.recipe import FaceMark, FacePlace, MarkChoice, Recipe, Settings
from engine.render import Renderer
from engine.shoot.people import appearances_in, find_all
from engine.shoot.people_file import NAME, load_people, save_people
from engine.shoot.status import photo_status
from engine.tools.looks import CHILD_LIMITS
from tests import sitters
from tests import synthetic as syn
from tests.engine.shoot.shoots import FIXTURES, apply, in_this_process


@pytest.fixture
def shoot(tmp_path):
    return sitters.write_shoot(tmp_path / "shoot")


def set_ann(photos, **changes):
    stored = load_people(photos).roster
    roster = grouped(stored, find_all(photos, silent, pytest.fail))
    ann = roster.people[next(iter(roster.faces_by_person()))]
    save_people(stored, roster.with_person(replace(ann, **changes)))


def test_the_command_lists_each_persons_faces_and_forgets_them(shoot, capsys):
    folder = shoot[0].parent
    assert main(["people", str(folder), "--json"]) == 0
    assert sorted(folder.iterdir()) == shoot
    set_ann(shoot, name='Ann "<b>')
    capsys.readouterr()
    (folder / "bad.jpg").write_text("no photo")
    assert main(["people", str(folder), "--json"]) == 1
    printed = capsys.readouterr()
    ann, bea = json.loads(printed.out)
    assert "bad.jpg" in printed.err
    assert (ann["name"], bea["name"]) == ('Ann "<b>', "Person 2")
    assert [face["photo"] for face in ann["faces"]] == list(map(str, shoot))
    (left, _, right, _), (hers, *_) = bea["faces"][0]["box"], ann["faces"][1]["box"]
    assert 0 < left < right < sitters.WIDTH < hers

    assert "description" not in (folder / NAME).read_text()
    assert (folder / NAME).stat().st_size < 1500
    assert main(["people", "--forget"]) == 0
    assert not cache_folder("people").exists()
    assert main(["people"]) == 2


def test_apply_honours_a_person_in_renamed_and_added_photos(shoot, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("engine.shoot.batch.run_in_processes", in_this_process)
    set_ann(shoot[:2], settings=Settings(leave_untouched=True))
    folder, out = shoot[0].parent, tmp_path / "out"
    renamed = shoot[0].rename(folder / "first.png")
    assert apply(folder, "-o", out) == 0
    for photo in renamed, shoot[2]:
        np.testing.assert_array_equal(sitters.read(out / photo.name), sitters.read(photo))
    changed = (sitters.read(out / "2.png") != sitters.read(shoot[1])).any(axis=(0, 2))
    assert changed[: sitters.WIDTH].any() and not changed[sitters.WIDTH + 20 :].any()
    assert "2.png: 1 face retouched." in capsys.readouterr().err
    assert photo_status(shoot[1]).exported == "current"
    set_ann(shoot[1:], settings=Settings(teeth=1))
    assert photo_status(shoot[1]).exported == "changed"


def test_version_1_opens_whole(tmp_path):
    shutil.copy(FIXTURES / "people-1.json", tmp_path / NAME)
    (zoe,) = load_people([tmp_path / "a.png"]).roster.appearances(tmp_path / "a.png")
    assert (zoe.place, zoe.limits) == (FacePlace((22, 18), 9), CHILD_LIMITS)
    assert zoe.settings == Settings(even_skin=0.2, freckled=True)
    assert zoe.marks == (FaceMark((50, 101, 205), (0.2, 0.3, 0.5), True),)


def roster_in(*folders, **people):
    faces = {FacePlace((9.0 * n, 0), 4): id_ for n, id_ in enumerate(people)}
    photos = [folder / "a.png" for folder in folders]
    everyone = {id_: Person(id_, name) for id_, name in people.items()}
    return Roster(everyone, dict.fromkeys(photos, faces), dict.fromkeys(photos, "1-abc"))


def names_in(*folders):
    stored = load_people([folder / "a.png" for folder in folders])
    return sorted(person.name for person in stored.roster.people.values())


def test_two_windows_and_two_folders_lose_no_change(tmp_path):
    one, other = tmp_path / "one", tmp_path / "other"
    one.mkdir(), other.mkdir()
    start = roster_in(one, other, a="A", b="B")
    save_people(Roster(), start)
    save_people(start, roster_in(one, other, a="Ann", b="B"))
    save_people(roster_in(one, a="A", b="B"), roster_in(one, a="A", b="Bea"))
    assert names_in(one, other) == names_in(other, one) == ["Ann", "Bea"]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("{", "line 1"),
        ('{"version": 2}', "newer"),
        ('{"photos": [{"name": "../a", "fingerprint": ""}]}', "another folder"),
    ],
)
def test_a_file_that_cannot_be_read_stops_a_batch_and_is_not_replaced(tmp_path, text, cause):
    (tmp_path / NAME).write_text(text)
    with pytest.raises(RetouchError, match=cause):
        appearances_in([tmp_path / "a.png"], silent)
    save_people(Roster(), roster_in(tmp_path, a="Ann"))
    assert ((tmp_path / NAME).read_text(), names_in(tmp_path)) == (text, ["Ann"])


def test_a_mole_is_matched_in_another_photo_of_the_face():
    photo = syn.sample()
    face = Renderer(photo).heads()[0].mesh
    place = face.to_photo((-0.55, 0.7))
    density = photo.space.density(photo.pixels)
    pixels = syn.as_type(syn.marked(density, syn.spot(density.shape, place, 3.5), syn.MELANIN, 1.3))
    first, second = Renderer(Photo(pixels)), Renderer(Photo(np.rot90(pixels).copy()))
    recipe = Recipe(reach="face")
    (here,), (there,) = first.findings(recipe), second.findings(recipe)
    mole = here.mark_at(tuple(place.tolist()), 3)
    mark = on_face(here.site.face, mole, remove=True)
    found = mark_at_place(there, mark)
    assert found.point == pytest.approx((place[1], pixels.shape[1] - 1 - place[0]), abs=3)

    nothing = replace(recipe.with_settings({"lines": 0, "folds": 0, "blemishes": 0}))
    hers = nothing.with_people((Person("a", marks=(mark,)).at(there.site.head.place),))
    x, y = map(round, found.point)
    assert int(second.pixels(hers)[y, x, 1]) > int(second.pixels(nothing)[y, x, 1]) + 30
    overruled = replace(hers, choices=(MarkChoice(found.point, remove=False),))
    assert there.strengths(for_findings(overruled, there))[found.label] == 0
