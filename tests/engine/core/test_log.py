import logging

import pytest

from engine.core import log
from engine.core.processes import run_in_processes
from engine.shoot.batch import run_job
from engine.shoot.jobs import BatchJob
from tests.engine.shoot.shoots import shoot


@pytest.fixture
def path(tmp_path):
    log.keep_log(tmp_path / "new" / "retouch.log")
    yield log.log_file()
    log.keep_log(None)


def test_the_log_stays_small_and_keeps_the_newest(path, monkeypatch):
    # Were pytest to capture a lone surrogate, xdist could not send its report.
    own = [each for each in logging.root.handlers if "pytest" not in type(each).__module__]
    monkeypatch.setattr(logging.root, "handlers", own)
    for number in range(900):
        logging.getLogger("engine.any").error("%d \udcff %s", number, "x" * 1000)
    text = log.read_log(path)
    assert log.MOST_BYTES < len(text) < 2.1 * log.MOST_BYTES
    assert " 899 " in text.splitlines()[-1]
    assert len(list(path.parent.iterdir())) == 2


def test_a_log_that_cannot_be_written_stops_nothing(path, capsys):
    path.parent.touch()
    logging.getLogger("engine.any").error("lost")
    assert (log.read_log(path), capsys.readouterr().err) == ("", "")


def faulty(job, progress):
    return run_job(job, progress, lambda *_: 1 / 0)


def test_a_fault_in_a_worker_leaves_its_traceback(path, tmp_path):
    jobs = [BatchJob(shoot(tmp_path / "a.jpg", 0))]
    run_in_processes(faulty, jobs, workers=1, on_result=lambda *_: None, on_tick=float)
    text = log.read_log(path)
    assert all(words in text for words in ("a.jpg failed", "1 / 0", "ZeroDivisionError"))
