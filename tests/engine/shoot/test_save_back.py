"""The round trip: the one time that an original is replaced."""

import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import tifffile
from msgspec.structs import replace
from PIL import Image

from engine.cli import main
from engine.photo.icc import profile_of
from engine.photo.reading import read_photo
from engine.photo.spaces import ADOBE_RGB
from engine.recipe import UNTOUCHED, Recipe, Region, Stroke
from engine.shoot import save_back
from engine.shoot.kept import kept_folder, open_photo
from engine.shoot.sidecar import SavedEdits, load_sidecar
from engine.shoot.status import photo_status
from tests.engine.shoot.shoots import apply, convert, shoot
from tests.sidecars import save_sidecar

pytestmark = pytest.mark.usefixtures("here")
HEAL = ["--region", "10,10 150,10 150,150 10,150", "--heal", 100]
PROFILE = profile_of(ADOBE_RGB, "rgb")
MODE = 0o666 if sys.platform == "win32" else 0o640  # Windows knows only "read-only"
PHOTO = Path("a-Edit.tif")


def skin(seed=0):
    y, x = np.mgrid[:160, :160]
    spot = np.exp(-((x - 80) ** 2 + (y - 80) ** 2) / 30)[..., None]
    grain = np.random.default_rng(seed).normal(0, 2, (160, 160, 1))
    return (257 * (grain + np.array([205, 160, 135]) - spot * [15, 55, 45])).astype(np.uint16)


def hand_over(pixels, path=PHOTO, artist="Studio"):
    tags = [(315, "s", 0, artist, True)]
    tifffile.imwrite(path, pixels, iccprofile=PROFILE, extratags=tags, metadata=None)
    return Path(path).read_bytes()


def pixels(path=PHOTO):
    return read_photo(Path(path)).pixels


def artist(path=PHOTO):
    with tifffile.TiffFile(path) as file:
        return file.pages[0].tags[315].value


@pytest.fixture
def original(here):
    """The bytes that were handed over, of a photo that has been saved back since."""
    content = hand_over(skin())
    PHOTO.chmod(MODE)
    assert apply(PHOTO, "--in-place", *HEAL) == 0
    assert not np.array_equal(pixels(), skin())
    return content


def test_the_same_file_comes_back_with_its_depth_profile_and_metadata(original, capsys):
    with tifffile.TiffFile(PHOTO) as file:
        assert (file.pages[0].dtype, file.pages[0].iccprofile) == (np.uint16, PROFILE)
    assert (artist(), PHOTO.stat().st_mode & 0o777) == ("Studio", MODE)
    assert sorted(path.name for path in Path().iterdir()) == [
        PHOTO.name,
        f"{PHOTO.name}.retouch.json",
    ]
    assert photo_status(PHOTO).exported == "current"
    assert apply(PHOTO, "-o", "export.tif") == 0
    assert np.array_equal(pixels("export.tif"), pixels())


@pytest.mark.parametrize("meanwhile", ["nothing", "keywords", "rename", "both", "no sidecar"])
def test_a_second_save_starts_from_the_untouched_file(original, meanwhile):
    first, path = pixels(), PHOTO
    if meanwhile in ("keywords", "both"):
        hand_over(first, artist="Catalogue")
    if meanwhile in ("rename", "both"):
        Path("moved").mkdir()
        path = PHOTO.rename("moved/b.tif")
    if meanwhile == "no sidecar":
        Path(f"{PHOTO}.retouch.json").unlink()
    assert apply(path, "--in-place") == 0
    assert np.array_equal(pixels(path), first)
    assert artist(path) == ("Catalogue" if meanwhile in ("keywords", "both") else "Studio")
    assert convert(path, "--in-place") == 0
    assert np.array_equal(pixels(path), skin())
    assert main(["revert", str(path)]) == 0
    assert path.read_bytes() == original


def test_revert_keeps_the_edits(original, capsys):
    first, recipe = pixels(), load_sidecar(PHOTO).recipe
    assert [main(["revert", str(PHOTO)]) for _ in range(2)] == [0, 1]
    assert "untouched file already" in capsys.readouterr().err
    assert load_sidecar(PHOTO, open_photo(PHOTO)).recipe == recipe
    assert apply(PHOTO, "--in-place") == 0
    assert np.array_equal(pixels(), first)


def test_another_programs_work_is_never_lost(original, capsys):
    theirs = hand_over(skin(1))
    assert main(["revert", str(PHOTO)]) == 1
    assert load_sidecar(PHOTO).recipe is None
    assert apply(PHOTO, "--in-place", *HEAL) == 0
    assert "counts as a new photo" in capsys.readouterr().err
    assert np.array_equal(pixels()[:4], skin(1)[:4])
    assert main(["revert", str(PHOTO)]) == 0
    assert PHOTO.read_bytes() == theirs
    assert original in [copy.read_bytes() for copy in kept_folder().glob("*/*.tif")]


@pytest.mark.parametrize("how", ["cleared", "another computer"])
def test_without_its_copy_a_photo_is_not_retouched_twice(original, how, monkeypatch, capsys):
    saved = PHOTO.read_bytes()
    if how == "cleared":
        assert main(["originals", "--clear"]) == 0
        assert not list(kept_folder().iterdir())
    else:
        monkeypatch.setenv("RETOUCH_DATA_DIR", "elsewhere")
    assert load_sidecar(PHOTO).recipe == replace(UNTOUCHED, retouched=True)
    assert apply(PHOTO, "--in-place", *HEAL) == apply(PHOTO, "-o", "out.tif") == 0
    assert main(["revert", str(PHOTO)]) == 1
    assert PHOTO.read_bytes() == saved
    assert np.array_equal(pixels("out.tif"), pixels())


def test_a_copy_that_newer_edits_need_is_not_cleared(original, capsys):
    save_sidecar(
        PHOTO, replace(load_sidecar(PHOTO).recipe, strokes=(Stroke("heal", ((9, 9),), 3),))
    )
    assert main(["originals", "--clear"]) == 0
    assert "not saved back yet" in capsys.readouterr().err
    assert np.array_equal(open_photo(PHOTO).pixels, skin())


def test_a_lossless_export_of_it_is_a_file_of_its_own(original):
    assert apply(PHOTO, "-o", "out/") == apply(PHOTO, "-o", "out/", "--overwrite") == 0
    assert np.array_equal(open_photo(Path("out", PHOTO)).pixels, pixels())


def test_regions_that_flags_replace_are_kept(capsys):
    hand_over(skin())
    save_sidecar(PHOTO, own := Recipe(regions=(Region(7, ((1, 1), (50, 1), (9, 50))),)))
    assert apply(PHOTO, "--in-place", *HEAL) == 0
    former = capsys.readouterr().err.partition("former ones are in ")[2].partition(".\n")[0]
    shutil.copy(former, "b.tif.retouch.json")
    assert load_sidecar(Path("b.tif")).recipe == own


@pytest.mark.parametrize("step", ["atomic_file", "note_kept", "note_saved_back", "take_attributes"])
def test_a_failure_at_any_step_leaves_the_photo_as_it_was(step, monkeypatch):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "")

    content = hand_over(skin())
    with monkeypatch.context() as patch:
        patch.setattr(save_back, step, full)
        assert apply(PHOTO, "--in-place", *HEAL) == 1
    assert PHOTO.read_bytes() == content
    assert not list(Path().glob(".*"))
    assert apply(PHOTO, "--in-place", *HEAL) == main(["revert", str(PHOTO)]) == 0
    assert PHOTO.read_bytes() == content


KILLED_AT = """
import os, sys
from pathlib import Path
from engine.recipe import Recipe
from engine.shoot import save_back
from engine.shoot.jobs import BatchJob
from engine.shoot.kept import open_photo
from engine.shoot.retouching import Retouched
from engine.storage import atomic

def darken(path, *_):
    photo = open_photo(path)
    return Retouched(photo, photo.pixels // 2, Recipe(), None, ())

def publish_and_die(temporary, target, overwrite, publish=atomic._publish):
    publish(temporary, target, overwrite)
    if target == Path(sys.argv[1]):
        os._exit(9)

atomic._publish = publish_and_die
save_back.save_back(BatchJob(Path(sys.argv[1])), retoucher=darken)
"""


def test_a_kill_just_after_the_swap_loses_nothing():
    content = hand_over(skin())
    command = [sys.executable, "-c", KILLED_AT, PHOTO.resolve()]
    assert subprocess.run(command, cwd=Path(__file__).parents[3]).returncode == 9
    assert np.array_equal(pixels(), skin() // 2)
    assert load_sidecar(PHOTO, open_photo(PHOTO)) == SavedEdits(Recipe())
    assert main(["revert", str(PHOTO)]) == 0
    assert PHOTO.read_bytes() == content


def test_a_file_that_the_host_rewrites_meanwhile_stays(monkeypatch):
    hand_over(skin())
    monkeypatch.setattr(save_back, "take_attributes", lambda *_: hand_over(skin(1)))
    assert apply(PHOTO, "--in-place", *HEAL) == 1
    assert np.array_equal(pixels(), skin(1))


def test_a_link_stays_a_link():
    content = hand_over(skin())
    Path("link.tif").symlink_to(PHOTO)
    assert apply("link.tif", PHOTO, "--in-place", *HEAL) == 0
    assert Path("link.tif").is_symlink()
    assert PHOTO.read_bytes() != content


def test_layers_are_flattened_only_on_request(capsys):
    hand_over(skin())
    assert convert(PHOTO, "-o", "layers.psd") == 0
    content = Path("layers.psd").read_bytes()
    assert apply("layers.psd", "--in-place", *HEAL) == 1
    assert "--flatten" in capsys.readouterr().err
    assert Path("layers.psd").read_bytes() == content
    assert apply("layers.psd", "--in-place", "--flatten", *HEAL) == 0
    photo = read_photo(Path("layers.psd"))
    assert (photo.format, photo.pixels.dtype, photo.metadata.extras) == ("psd", np.uint16, set())
    assert main(["revert", "layers.psd"]) == 0
    assert Path("layers.psd").read_bytes() == content


def test_what_cannot_come_back_or_needs_no_change_stays(capsys):
    Image.new("RGB", (64, 64)).save("a.bmp")
    shoot("b.jpg", 1)
    before = [Path(name).read_bytes() for name in ("a.bmp", "b.jpg")]
    assert convert("a.bmp", "b.jpg", "--in-place") == 1
    assert "0 saved back, 1 skipped, 1 failed" in capsys.readouterr().err
    assert [Path(name).read_bytes() for name in ("a.bmp", "b.jpg")] == before
    assert convert("b.jpg", "--in-place", "--format", "png") == 2


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot sync a folder")
def test_the_copys_name_is_on_the_disk_before_the_photo_changes(monkeypatch, user_data):
    hand_over(skin())
    untouched, synced = PHOTO.read_bytes(), set()

    def note(descriptor):
        if PHOTO.read_bytes() == untouched:
            synced.add(os.fstat(descriptor).st_ino)

    monkeypatch.setattr(os, "fsync", note)
    assert apply(PHOTO, "--in-place", *HEAL) == 0
    (copy,) = user_data.glob(f"originals/*/{PHOTO.name}")
    assert {path.stat().st_ino for path in (copy, *copy.parents[:3])} <= synced
