import gc

import pytest
from PIL import Image

from engine.core.progress import Cancelled
from engine.photo.export_options import ExportOptions
from engine.photo.photo import Photo
from engine.recipe import UNTOUCHED, Recipe, Region
from engine.shoot.batch import Job, run_batch, run_job
from engine.shoot.sidecar import save_sidecar
from tests.engine.photo.pictures import noise, smooth


def jobs_in(folder, names, **fields):
    for name in names:
        Image.fromarray(smooth()).save(folder / f"{name}.png")
    return [Job(folder / f"{n}.png", folder / "out" / f"{n}.png", **fields) for n in names]


def test_each_photo_has_its_own_outcome(tmp_path):
    jobs = jobs_in(tmp_path, ["edited", "faceless", "empty", "done", "damaged"])
    save_sidecar(tmp_path / "edited.png", UNTOUCHED)
    (tmp_path / "empty.png").write_bytes(b"")
    (tmp_path / "damaged.png.retouch.json").write_text("{")
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "done.png").write_text("delivered")
    reported, shares = [], []
    outcomes = run_batch(
        jobs,
        ExportOptions(),
        workers=2,
        report=reported.append,
        progress=lambda d, _: shares.append(d),
    )
    assert [o.status for o in outcomes] == ["done", "failed", "failed", "skipped", "failed"]
    for outcome, cause in zip(
        outcomes, ["", "No face", "empty", "exists", "retouch.json"], strict=True
    ):
        assert outcome.job.source.name in outcome.message
        assert cause in outcome.message
    assert sorted(path.name for path in (tmp_path / "out").iterdir()) == ["done.png", "edited.png"]
    assert (tmp_path / "out" / "done.png").read_text() == "delivered"
    assert len(reported) == 5
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_one_photos_export_never_replaces_another_source(tmp_path):
    first, second = jobs_in(tmp_path, ["a", "b"])
    jobs = [
        Job(first.source, second.source, UNTOUCHED),
        Job(second.source, first.source, UNTOUCHED),
    ]
    for outcome in run_batch(jobs, ExportOptions(overwrite=True)):
        assert outcome.status == "failed"
        assert "original" in outcome.message


def test_a_cancelled_batch_goes_on_where_it_stopped(tmp_path):
    jobs = jobs_in(tmp_path, range(8), recipe=UNTOUCHED)

    def cancel_after_one(done, step):
        if done >= 1 / 8:
            raise Cancelled

    with pytest.raises(Cancelled):
        run_batch(jobs, ExportOptions(), workers=1, progress=cancel_after_one)
    assert list((tmp_path / "out").iterdir()) == [jobs[0].target]
    statuses = [outcome.status for outcome in run_batch(jobs, ExportOptions(), workers=1)]
    assert statuses == ["skipped"] + ["done"] * 7


def test_a_photo_that_changed_since_its_edits_is_pointed_out(tmp_path):
    (job,) = jobs_in(tmp_path, ["a"])
    save_sidecar(job.source, UNTOUCHED, Photo(noise()))
    (notice,) = run_job(job, options=ExportOptions()).notices
    assert "a.png: The photo has changed" in notice


def test_nothing_of_a_photo_outlives_its_job(tmp_path):
    def photos_alive():
        return sum(type(thing) is Photo for thing in gc.get_objects())

    (job,) = jobs_in(
        tmp_path, ["a"], recipe=Recipe(regions=(Region(0, ((2, 2), (60, 2), (30, 45))),))
    )
    gc.collect()
    before = photos_alive()
    assert run_job(job, options=ExportOptions()).status == "done"
    assert photos_alive() == before
