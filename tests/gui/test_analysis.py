"""Overlays and plots."""

import numpy as np
import pytest

from retouch_gui.canvas.overlays import needle_lines
from retouch_gui.canvas.viewport import Viewport
from tests.gui.pictures import LINE_BOX, ON_A_LINE
from tests.gui.user import wait_until


def test_each_overlay_toggles(drawn):
    drawn.keys("Alt+3", "Escape")
    drawn.look_away()
    plain = drawn.screen()
    for name, box in drawn.workspace.analysis.overlays.boxes.items():
        drawn.push(box)
        assert not np.array_equal(drawn.screen(), plain), name
        drawn.push(box)
        assert np.array_equal(drawn.screen(), plain), name


def test_opacity_fades_the_mask(drawn):
    plain = drawn.seen(LINE_BOX).astype(int)
    drawn.keys("Alt+3", "O")
    strong = np.abs(drawn.seen(LINE_BOX) - plain).sum()
    drawn.slide(drawn.workspace.analysis.overlays.opacity, 15)
    assert 0 < np.abs(drawn.seen(LINE_BOX) - plain).sum() < strong / 3


@pytest.mark.parametrize("notches", [-1, 4, 30])
def test_marks_stay_in_place_while_the_wheel_turns(drawn, monkeypatch, notches):
    def tinted(zooming):
        monkeypatch.setattr(Viewport, "zooming", zooming)
        plain = drawn.screen().astype(int)
        drawn.keys("O")
        tint = np.abs(drawn.screen() - plain).sum(2)
        drawn.keys("O")
        return tint

    drawn.wheel(ON_A_LINE, notches)
    drawn.look_away()
    moving, resting = tinted(True), tinted(False)
    assert np.corrcoef(moving.ravel(), resting.ravel())[0, 1] > 0.8


@pytest.mark.parametrize("notches", [0, 4, 10])
def test_needles_lie_along_the_line_and_stay_legible(drawn, notches):
    drawn.wheel(ON_A_LINE, notches)
    lines = needle_lines(drawn.editor.viewport, drawn.editor.site)
    dx, dy = (lines[:, 2:] - lines[:, :2]).T
    longest = np.argsort(np.hypot(dx, dy))[-10:]
    assert 8 < np.hypot(dx, dy)[longest].min() < 40
    assert np.median(np.abs(dy[longest] / dx[longest])) < 0.3


def test_plots_show_the_selected_regions_fit(retouched):
    panel = retouched.workspace.analysis
    retouched.keys("Alt+3")
    wait_until(lambda: panel.plots_ready)
    retouched.wait()
    fit = retouched.editor.site.findings.fits[0]
    assert panel.convergence.line.getData()[1].tolist() == list(fit.log_likelihoods)
    x, height = panel.mixture.gaussians[0].getData()
    assert x[height.argmax()] == pytest.approx(fit.means[0], abs=float(x[1] - x[0]))
    before, after = (panel.orientation.lines[name].getData()[1] for name in ("before", "after"))
    assert after.max() < before.max()
    assert "Texture check passed" in panel.verdict.text()

    retouched.keys("Ctrl+Z", "Ctrl+Z")
    retouched.wait()
    assert not len(panel.convergence.line.getData()[1])
