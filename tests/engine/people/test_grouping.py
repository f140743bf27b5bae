"""Who is joined with whom, on made-up descriptions."""

from pathlib import Path

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from msgspec.structs import replace
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.spatial.distance import squareform

from engine.people.found import FoundFace, FoundFaces
from engine.people.grouping import FREE, cluster, likeness_of
from engine.people.matching import grouped, similar_people
from engine.people.roster import Person, Roster
from engine.recipe import FacePlace, Settings

SEEDS = st.integers(0, 2**16)


def descriptions(who, seed=0, noise=0.05):
    return (np.eye(80)[who] + np.random.default_rng(seed).normal(0, noise, (len(who), 80))).astype(
        "f4"
    )


def pairs(labels):
    return np.equal.outer(labels, labels)


@given(SEEDS, st.floats(0, 0.6))
def test_without_constraints_it_is_average_linkage(seed, threshold):
    vectors, alone = descriptions(np.arange(30) % 5, seed, 0.12), np.arange(30)
    tree = linkage(
        squareform(9 - likeness_of(vectors, alone).astype(float), checks=False), "average"
    )
    labels = cluster(vectors, alone, np.full(30, FREE), threshold)
    np.testing.assert_array_equal(pairs(labels), pairs(fcluster(tree, 9 - threshold, "distance")))


@given(SEEDS)
def test_what_is_known_beats_any_likeness(seed):
    random = np.random.default_rng(seed)
    photos, known = random.integers(0, 15, 30), random.choice([FREE] * 5 + [0, 1, 2], 30)
    joined = pairs(cluster(descriptions(np.zeros(30, int), seed), photos, known, -9))
    both_known = np.outer(known != FREE, known != FREE)
    np.testing.assert_array_equal(joined[both_known], pairs(known)[both_known])
    assert not (joined & pairs(photos) & ~both_known & ~np.eye(30, dtype=bool)).any()


def photo(name, *who):
    faces = (
        FoundFace(FacePlace((100.0 * n, 50), 20), (n, 0, 9, 9), each.astype("f2").tobytes(), b"")
        for n, each in enumerate(descriptions(list(who), ord(name)))
    )
    return {Path(name): FoundFaces(name, tuple(faces))}


def groups(roster):
    return sorted(
        "".join(str(path) for path, _ in own) for own in roster.faces_by_person().values()
    )


FOUND = photo("a", 0, 1) | photo("b", 0) | photo("c", 0) | photo("d", 2)


def test_a_split_and_a_merge_last_when_photos_are_added():
    roster = grouped(Roster(), FOUND)
    assert groups(roster) == ["a", "abc", "d"]
    first, second, third = roster.faces_by_person().items()
    roster = roster.with_faces_moved(first[1][2:], Person("twin")).merged([second[0], third[0]])
    assert groups(grouped(roster, FOUND)) == ["ab", "ad", "c"]
    later = grouped(roster, FOUND | photo("e", 1, 3))
    assert groups(later) == ["ab", "ade", "c", "e"]


def test_a_merge_keeps_the_name_and_settings_of_both():
    one, other = (
        Person("1", settings=Settings(teeth=1)),
        Person("2", "Ann", Settings(teeth=0, age=5)),
    )
    merged = Roster({"1": one, "2": other}).merged(["1", "2"])
    assert merged.people == {"1": Person("1", "Ann", Settings(teeth=1, age=5))}


def test_taking_a_change_back_keeps_later_ones():
    start = grouped(Roster(), FOUND)
    first, second, third = start.faces_by_person()
    merged = start.merged([second, third])
    named = merged.with_person(replace(merged.people[first], name="Ann"))
    undone = named.with_change(merged, start)
    assert (undone.faces, undone.people[first].name) == (start.faces, "Ann")


def test_another_picture_under_the_same_name_is_nobody_unless_its_faces_are_where_they_were():
    roster = grouped(Roster(), FOUND)
    roster = roster.with_person(
        replace(roster.person_at(Path("d"), FacePlace((0, 50), 9)), name="Di")
    )
    (face,) = FOUND[Path("d")].faces
    for place, name in (face.place, "Di"), (FacePlace((9, 50), 20), ""):
        rewritten = {Path("d"): FoundFaces("other", (replace(face, place=place),))}
        assert grouped(roster, FOUND | rewritten).person_at(Path("d"), place).name == name


def test_lookalikes_come_likest_first_and_never_from_the_same_photo():
    roster = grouped(Roster(), FOUND)
    (id_, faces), _, (stranger, _) = roster.faces_by_person().items()
    roster = roster.with_faces_moved(faces[2:], Person("twin"))
    assert similar_people(roster, FOUND)[id_] == ["twin", stranger]
