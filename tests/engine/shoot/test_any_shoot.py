"""Whatever is done to a shoot between runs: no source changes, and each photo goes out once."""

import os
import random
from collections import Counter
from pathlib import Path

import pytest

from engine.recipe import Healing, Recipe
from engine.shoot.kept import open_photo
from engine.shoot.sidecar import load_sidecar
from tests.engine.shoot.shoots import apply, seed_of, shoot
from tests.sidecars import save_sidecar

FOLDERS = ["card", "card/day 2", "other"]
STEMS = ["a", "A", "b", "a-2", "a-jpg", "001", "002", "é", "{name}", "a-final"]
PATTERNS = ["{name}", "{number}", "{name}-final", "{date} {number}", "cover"]
SEEDS = int(os.environ.get("RETOUCH_SHOOTS", "10"))


class Studio:
    def __init__(self, seed, capsys):
        self.random, self.capsys = random.Random(seed), capsys
        self.pattern = self.random.choice(PATTERNS)
        self.output = Path(self.random.choice(["out", "out", "card/out", "card"]))
        self.flags = self.random.choice([[], ["--format", "png"], ["--metadata", "none"]])
        self.photos = {}  # the number of the picture at each path
        self.edits, self.delivered, self.told_twice = {}, set(), set()
        self.shots = 0

    def free_path(self, suffix):
        while True:
            path = Path(self.random.choice(FOLDERS), self.random.choice(STEMS) + suffix)
            if not path.exists():
                path.parent.mkdir(parents=True, exist_ok=True)
                return path

    def any_photo(self):
        return self.random.choice(sorted(self.photos))

    def add(self):
        self.shots += 1
        path = self.free_path(self.random.choice([".jpg", ".png"]))
        self.photos[shoot(path, self.shots)] = self.shots

    def rename(self):
        old = self.any_photo()
        self.photos[old.rename(self.free_path(old.suffix))] = self.photos.pop(old)

    def swap_card(self):
        """Another photo comes to lie at the same path."""
        path = self.any_photo()
        self.shots += 1
        self.photos[shoot(path, self.shots)] = self.shots

    def caption(self):
        path = self.any_photo()
        if load_sidecar(path).recipe is None:
            shoot(path, self.photos[path], caption=f"Take {self.random.random()}")

    def edit(self):
        path = self.any_photo()
        recipe = Recipe(healing=Healing(enabled=False, amount=self.random.random()))
        save_sidecar(path, recipe, open_photo(path))
        self.edits[self.photos[path]] = recipe

    def export(self):
        call = self.random.choice([["card"], ["other"], ["card", "other"], ["card", "-r"]])
        flag = self.random.choice([[], [], ["--update"], ["--overwrite"]])
        before = {path: path.read_bytes() for path in self.photos}
        flags = ["--heal", 0, "--name", self.pattern, *self.flags, *flag]
        status = apply(*call, "-o", self.output, *flags)
        message = self.capsys.readouterr().err
        assert {path: path.read_bytes() for path in self.photos} == before

        files = [p for p in self.output.rglob("*.*") if p.suffix != ".json" and p not in before]
        counts = Counter(seed_of(file) for file in files)
        assert self.delivered <= counts.keys(), "an export was lost"
        self.delivered = set(counts)
        for path, number in self.photos.items():
            if f"{path}: Its export under its former name" in message:
                self.told_twice.add(number)
            if str(path.parent) in call or ("-r" in call and path.parts[0] == "card"):
                failed = f"{path}: Cannot write" in message
                assert counts[number] or (failed and status == 1), message
        once_in_each_folder = Counter((file.parent, seed_of(file)) for file in files)
        twice = {number for (_, number), count in once_in_each_folder.items() if count > 1}
        assert twice <= self.told_twice, message


@pytest.mark.parametrize("seed", range(SEEDS))
def test_no_source_changes_and_each_photo_is_delivered_once_or_named(here, capsys, seed):
    studio = Studio(seed, capsys)
    steps = [studio.add, studio.rename, studio.swap_card, studio.caption, studio.edit]
    steps += [studio.export] * 3
    for step in [studio.add] * 3 + studio.random.choices(steps, k=16) + [studio.export]:
        step()
        for path, number in studio.photos.items():
            assert load_sidecar(path).recipe == studio.edits.get(number)
