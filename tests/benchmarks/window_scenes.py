"""What the window benchmark does in the editor. It prints its figures as JSON."""

import json
import re
import sys
import time
import traceback
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QEventLoop, QPoint, QSettings, Qt, QTimer
from PySide6.QtWidgets import QApplication, QMainWindow

from engine.core.memory import tune_allocator
from retouch_gui.app import main
from tests.gui.user import User, pump, wait_until

WINDOW = 1920, 1080
DABS = 1000


class Pulse(QTimer):
    """Ticks each millisecond, unless the window's thread is blocked."""

    def __init__(self):
        super().__init__(timerType=Qt.TimerType.PreciseTimer, timeout=self._tick)
        self.longest_ms, self._last = 0.0, time.perf_counter()
        self.start(1)

    def _tick(self):
        now = time.perf_counter()
        self.longest_ms, self._last = max(self.longest_ms, 1000 * (now - self._last)), now


def seconds(act, *arguments):
    began = time.perf_counter()
    act(*arguments)
    pump()
    return time.perf_counter() - began


def frame_ms(step, values):
    return 1000 * float(np.percentile([seconds(step, value) for value in values], 95))


def slider_ms(user, slider, low, high):
    """Time each move from the mouse event until its own draft is painted."""

    def step(value):
        user.move(user.knob(slider, value))
        while user.editor.preview.frame.recipe != user.recipe:
            assert user.editor.preview.rendering, user.notices
            QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)

    user.press(user.knob(slider))
    step(high)  # the first may have to analyse or synthesise
    wait_until(lambda: user.editor.preview.exact)
    figure = frame_ms(step, np.linspace(high, low, 41).round()[1:].tolist())
    user.release(user.knob(slider))
    wait_until(lambda: not user.editor.workers.render.busy)
    return figure


def first_result_s(user, slider, value):
    """Time the first move of a slider that has not been used, until its draft is painted."""
    user.press(user.knob(slider))
    began = time.perf_counter()
    user.move(user.knob(slider, value))
    wait_until(lambda: user.editor.preview.frame.recipe == user.recipe)
    taken = time.perf_counter() - began
    user.release(user.knob(slider))
    wait_until(lambda: not user.editor.workers.render.busy)
    return taken


def moving_about(user):
    middle = user.on(user.canvas)
    user.keys("Ctrl+0")
    zoom = frame_ms(lambda notches: user.wheel(middle, notches), ([1] * 10 + [-1] * 10) * 2)
    user.wheel(middle, 4)
    with user.holding(Qt.Key.Key_Space):
        user.press(middle)
        pan = frame_ms(user.move, [middle + QPoint(3 * n, 4 * n) for n in range(40)])
        user.release(middle)
    return zoom, pan


def pause(length):
    end = time.monotonic() + length
    wait_until(lambda: time.monotonic() > end)


def click_retouch(user):
    user.push(user.adjust.retouch.button)
    preview = user.editor.preview
    wait_until(lambda: preview.exact and preview.frame.patches)


def hasty(user, photo):
    def open_and_click():
        user.editor.session.add([photo])
        wait_until(lambda: user.editor.ready)
        click_retouch(user)

    return {"open_and_click_s": seconds(open_and_click)}


def group(user, photo):
    preview, began = user.editor.preview, time.perf_counter()
    user.editor.session.add([photo])
    wait_until(lambda: user.editor.ready)
    user.push(user.adjust.retouch.button)
    wait_until(lambda: preview.frame.patches)
    first = time.perf_counter() - began
    wait_until(lambda: preview.exact)
    return {"group_first_face_s": first, "group_whole_s": time.perf_counter() - began}


def portrait(user, photo):
    user.editor.session.add([photo])
    figures = {"open_s": seconds(wait_until, lambda: user.editor.ready)}
    pause(2)
    figures["retouch_s"] = seconds(click_retouch, user)
    user.wait()
    adjust = user.adjust
    user.keys("F")
    for name, slider, low, high in (
        ("amount", adjust.retouch.amount, 20, 100),
        ("even_skin", adjust.skin.sliders["even_skin"], 10, 100),
        ("melanin", adjust.colour.sliders["melanin"], -90, 90),
    ):
        figures[f"{name}_frame_ms"] = slider_ms(user, slider, low, high)
    figures["zoom_frame_ms"], figures["pan_frame_ms"] = moving_about(user)
    user.keys("Alt+3")
    wait_until(lambda: user.workspace.analysis.plots_ready)
    user.keys("Ctrl+E")
    user.dialog.folder.line.setText(str(photo.parent / "Retouched"))
    user.confirm()
    user.wait()
    assert "Exported" in user.notices, user.notices
    figures |= peak_memory("peak_memory_mb")
    user.keys("Alt+1", "F")
    figures["age_first_s"] = first_result_s(user, adjust.age.slider, 12)
    figures["age_frame_ms"] = slider_ms(user, adjust.age.slider, 3, 40)
    return figures | peak_memory("peak_memory_after_ageing_mb")


def dabs(user, photo):
    """Click the heal brush on a retouched face, and time each until it is painted exactly."""
    preview, chance = user.editor.preview, np.random.default_rng(0)
    user.open(photo)
    user.retouch()

    def dab(at):
        user.click(at)
        while not preview.exact:
            assert preview.rendering, user.notices
            QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)

    def places(count):
        box = user.editor.viewport.visible & user.editor.analysis.detected.faces[0].box
        at = chance.uniform((box.left, box.top), (box.right, box.bottom), (count, 2))
        return map(tuple, at.tolist())

    def dab_ms(count):
        times = []
        for at in places(count):
            user.wait()  # as a hand takes a moment to move on
            times.append(1000 * seconds(dab, at))
        return float(np.percentile(times, 95))

    user.keys("B", "F")
    figures = {"first_50_dab_ms": dab_ms(50)}
    for at in places(DABS - 100):
        dab(at)
    figures["last_50_dab_ms"] = dab_ms(50)
    assert len(user.recipe.strokes) == DABS
    user.keys("Ctrl+0")
    figures["at_fit_dab_ms"] = dab_ms(50)
    user.keys("Alt+1")
    figures["after_dabs_slider_s"] = seconds(
        lambda: (user.slide(user.adjust.retouch.amount, 40), wait_until(lambda: preview.exact))
    )
    return figures | peak_memory("peak_memory_after_dabs_mb")


def peak_memory(name):
    """On Linux only. Its `ru_maxrss` will not do, as that starts from the parent process's peak."""
    if sys.platform != "linux":
        return {}
    kibibytes = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[1]
    return {name: int(kibibytes) * 1024 / 1e6}


def crowd(user, photo):
    user.open(photo)
    user.retouch()
    user.keys("O")
    figures = {
        "crowd_regions": len(user.editor.regions),
        "crowd_marks": sum(len(site.findings.marks) for site in user.editor.analysis.sites),
        "crowd_amount_frame_ms": slider_ms(user, user.adjust.retouch.amount, 20, 100),
    }
    figures["crowd_zoom_frame_ms"], figures["crowd_pan_frame_ms"] = moving_about(user)
    return figures


def shoot(user, folder):
    editor, session, workers = user.editor, user.session, user.editor.workers
    editor.people.search.set_automatic(False)  # or each wait would last until all are described
    session.start_shoot([folder])
    figures = {"shoot_open_s": seconds(wait_until, lambda: editor.ready)}
    figures["shoot_all_badges_s"] = seconds(wait_until, lambda: session.documents[-1].restored)
    user.wait()
    user.retouch()
    user.keys("Ctrl+C", "Ctrl+A")
    user.keys("Ctrl+V")
    figures["shoot_paste_on_all_s"] = seconds(wait_until, lambda: not editor.many.slices.busy)
    figures["shoot_all_saved_s"] = seconds(wait_until, lambda: not session.sidecars.unsaved, 600)
    user.keys("Ctrl+D", "L")
    user.wait()
    assert all(document.edited for document in session.documents)

    def step(key):
        user.keys(key)
        assert editor.preview.exact and editor.preview.frame.patches

    steps = []
    for key in ["Right"] * 4 + ["Left"] * 2:  # among the large ones
        steps.append(seconds(step, key))
        user.wait()
    figures["shoot_prepared_step_ms"] = 1000 * max(steps)
    figures |= peak_memory("shoot_memory_after_stepping_mb")

    editor.retouch_all.start(session.documents[5:])
    amount = user.adjust.retouch.amount
    figures["shoot_busy_amount_frame_ms"] = slider_ms(user, amount, 20, 100)
    user.keys("G")
    grid = user.workspace.grid
    middle, bar = user.on(grid), grid.verticalScrollBar()
    figures["shoot_busy_grid_frame_ms"] = frame_ms(partial(user.wheel, middle), [-1] * 100)
    editor.retouch_all.cancel()

    user.keys("Shift+B")  # the originals, every one of which passes through memory
    for top in range(0, bar.maximum(), bar.pageStep()):
        bar.setValue(top)
        wait_until(lambda: not workers.thumbnails.busy)
    return figures | peak_memory("shoot_memory_at_the_end_mb")


SCENES = {scene.__name__: scene for scene in (portrait, dabs, hasty, group, crowd, shoot)}


def play(scene, photo):
    window = next(each for each in QApplication.topLevelWidgets() if isinstance(each, QMainWindow))
    try:
        window.showNormal()
        window.resize(*WINDOW)
        pump()  # the resize is the benchmark's own doing
        user, pulse = User(window), Pulse()
        pause(1)  # nobody picks a photo sooner
        figures = SCENES[scene](user, photo)
        print(json.dumps({**figures, f"{scene}_longest_block_ms": pulse.longest_ms}))
        QApplication.exit(0)
    except Exception:
        traceback.print_exc()
        QApplication.exit(1)


if __name__ == "__main__":
    scene, photo = sys.argv[1], Path(sys.argv[2])
    QSettings.setPath(
        QSettings.Format.IniFormat, QSettings.Scope.UserScope, str(photo.parent / scene)
    )
    tune_allocator()  # as the launcher does
    application = QApplication([])
    QTimer.singleShot(0, lambda: play(scene, photo))
    sys.exit(main([]))
