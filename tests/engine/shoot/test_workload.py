"""How many workers a batch gets, and what happens when memory runs out all the same."""

import multiprocessing
import os
from functools import partial

import cv2
import pytest
from PIL import Image

from engine.core import free_memory
from engine.core.errors import RetouchError
from engine.core.free_memory import free_on_linux, is_out_of_memory
from engine.photo.export_options import ExportOptions
from engine.recipe import UNTOUCHED
from engine.shoot import batch, workload
from engine.shoot.delivery import Delivery, plan_delivery
from engine.shoot.jobs import Destination
from engine.shoot.retouching import Edit, retouch_file
from engine.shoot.workload import pixel_count, worker_count
from tests.engine.shoot.shoots import delivered, shoot

GB = 10**9


@pytest.mark.parametrize(
    ("cores", "free", "megapixels", "most", "expected"),
    [
        (16, 64 * GB, [24] * 20, None, 16),
        (16, 4 * GB, [24] * 20, None, 4),  # 0.95 GB each
        (16, 4 * GB, [24] * 19 + [100], None, 2),
        (16, GB // 10, [24] * 20, None, 1),
        (16, 64 * GB, [24] * 3, None, 3),
        (16, 64 * GB, [24] * 20, 3, 3),
        (16, 2 * GB, [24] * 20, 3, 2),
        (6, None, [24] * 20, None, 6),
    ],
)
def test_workers_follow_cores_and_memory(monkeypatch, cores, free, megapixels, most, expected):
    monkeypatch.setattr(workload, "usable_cores", lambda: cores)
    monkeypatch.setattr(workload, "free_memory", lambda: free)
    monkeypatch.setattr(workload, "pixel_count", lambda size: size * 10**6)
    assert worker_count(megapixels, most) == expected


def test_pixels_are_counted_from_the_header_or_else_guessed(tmp_path):
    for name in "a.jpg", "a.png", "a.tif", "a.webp":
        Image.new("RGB", (300, 200)).save(tmp_path / name)
        assert pixel_count(tmp_path / name) == 60_000
    (tmp_path / "cut.png").write_bytes((tmp_path / "a.png").read_bytes()[:12])
    assert pixel_count(tmp_path / "cut.png") == pixel_count(tmp_path / "gone.nef") == 24 * 10**6


def test_this_system_says_what_is_free():
    assert 10**7 < free_memory.free_memory() < 10**14


@pytest.mark.parametrize(
    ("group", "files"),
    [
        ("0::/box/job", {"box/job/memory.max": "max", "box/memory.max": "3000",
                         "box/memory.current": "2500", "box/memory.stat": "inactive_file 700"}),
        ("4:memory:/gone", {"memory/memory.limit_in_bytes": "3000",
                            "memory/memory.usage_in_bytes": "2500",
                            "memory/memory.stat": "total_inactive_file 700"}),
    ],
)  # fmt: skip
def test_a_containers_limit_counts(tmp_path, group, files):
    def write(name, text):
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text + "\n")

    write("proc/meminfo", "MemTotal: 90 kB\nMemAvailable: 8 kB")
    assert free_on_linux(tmp_path) == 8192
    write("proc/self/cgroup", group)
    for name, text in files.items():
        write(f"sys/fs/cgroup/{name}", text)
    assert free_on_linux(tmp_path) == 1200


def test_running_out_is_told_from_other_failures():
    reworded = RetouchError("Cannot open a.jpg")
    reworded.__cause__ = MemoryError()
    assert is_out_of_memory(reworded)
    assert is_out_of_memory(cv2.error("(-4:Insufficient memory) Failed to allocate 9 bytes"))
    assert not is_out_of_memory(RetouchError("Cannot open out of memory.jpg"))
    assert not is_out_of_memory(FileNotFoundError(2, "No such file", "out of memory.jpg"))


def starving(how, job, progress):
    """Fail on photo 1: the first time, or always."""
    flag = job.source.with_suffix(".tried")
    if job.source.stem != "1" or (flag.exists() and how != "always"):
        return batch.run_job(job, progress)
    flag.touch()

    def exhausted(*arguments):
        raise MemoryError

    def die_after_one_file(done, step):
        if job.outputs[0].target.exists() and done > 0.9:
            os._exit(9)

    if how == "killed":
        return batch.run_job(job, die_after_one_file, retouch_file)
    return batch.run_job(job, progress, exhausted)


@pytest.mark.parametrize("how", ["refused", "killed", "always"])
def test_a_photo_that_runs_out_of_memory_is_tried_again_alone(tmp_path, monkeypatch, how):
    photos = [shoot(tmp_path / "in" / f"{seed}.jpg", seed) for seed in range(3)]
    destinations = [Destination(tmp_path / "out" / name, ExportOptions()) for name in "ab"]
    jobs = plan_delivery(Delivery(dict.fromkeys(photos, Edit(UNTOUCHED)), destinations)).jobs
    rounds, reported, real = [], [], batch.run_in_processes

    def watched(function, tasks, **options):
        rounds.append((len(tasks), options["workers"], len(multiprocessing.active_children())))
        real(function, tasks, **options)

    monkeypatch.setattr(batch, "run_in_processes", watched)
    monkeypatch.setattr(workload, "free_memory", lambda: 64 * GB)
    outcomes = batch.run_batch(jobs, run=partial(starving, how), workers=2, report=reported.append)
    assert rounds == [(3, 2, 0), (1, 1, 0)]
    assert len(reported) == len(outcomes)
    failures = [outcome.message for outcome in outcomes if outcome.status != "done"]
    assert failures == [f"{photos[1]}: there is not enough memory."] * (how == "always")
    seeds = (0, 2) if how == "always" else (0, 1, 2)
    assert delivered(tmp_path / "out") == {f"{f}/{s}.jpg": s for f in "ab" for s in seeds}
