"""Whatever a user does, in any order and without waiting, nothing breaks."""

import random

import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt

from engine.recipe import UNTOUCHED
from engine.render import Renderer
from engine.shoot.sidecar import load_sidecar
from tests.gui.user import RIGHT

KEYS = [
    *"VHPMBEYCDONKRFLX123[]",
    *("Shift+P", "Shift+Y", "Return", "Escape", "Backspace", "Del", "Ctrl+0", "Ctrl+1"),
    *("Q", "I", "Shift+I", "Shift+V", "Shift+R"),
    *("Ctrl+C", "Ctrl+V", "Ctrl+Left", "Ctrl+Right", "Ctrl+Shift+Backspace"),
    *("Ctrl+R", "Ctrl+Z", "Ctrl+Shift+Z") * 3,
]


def take_a_step(user, photos, chance):
    if not user.editor.session.documents:
        user.editor.session.add(photos)
    if not user.canvas.isVisible():
        user.wait()

    def place():
        size = user.canvas.size()
        spot = QPoint(
            chance.randrange(size.width()), chance.randrange(size.height() // 3, size.height())
        )
        return user.on(user.canvas, spot)

    def slide():
        user.keys("Alt+1")
        sliders = [*user.adjust.healing.sliders.values(), *user.adjust.colour.sliders.values()]
        beside = user.sidebar.sliders.strength, user.sidebar.brush.opacity
        slider = chance.choice([*sliders, *(each for each in beside if each.isVisible())])
        user.press(user.knob(slider, chance.randrange(100)))
        if chance.random() < 0.3:
            user.keys(chance.choice(KEYS[24:]))
        user.release(user.knob(slider))

    def interrupted_drag():
        user.press(place())
        user.move(place())
        user.keys(chance.choice(KEYS))
        user.release(place())

    steps = {
        lambda: user.keys(chance.choice(KEYS)): 10,
        lambda: user.draw([place() for _ in range(4)], chance.choice(["P", "P", "Shift+P"])): 3,
        lambda: user.click(place()): 2,
        lambda: user.click(place(), RIGHT): 1,
        lambda: user.click(place(), held=Qt.KeyboardModifier.AltModifier): 1,
        lambda: user.double_click(place()): 1,
        lambda: user.drag(place(), place(), place()): 2,
        lambda: user.wheel(place(), chance.randint(-4, 4)): 1,
        lambda: user.keys("Ctrl+W"): 0.4,
        lambda: user.editor.session.add([chance.choice(photos)]): 0.5,
        user.window.status.rendering.cancel.click: 1,
        slide: 3,
        interrupted_drag: 1,
        user.wait: 1,
    }
    chance.choices(list(steps), list(steps.values()))[0]()


@pytest.mark.usefixtures("own_renderers")
@pytest.mark.parametrize("seed", range(2))
def test_random_walk(launch, photos, seed):
    chance, user = random.Random(seed), launch(*photos)
    for _ in range(80):
        take_a_step(user, photos, chance)
    user.open(photos[0])
    user.draw([(200, 200), (400, 200), (300, 280)])
    user.keys("Ctrl+0")
    user.editor.preview.refresh()
    user.wait()
    assert "went wrong" not in user.notices

    session = user.editor.session
    if user.editor.preview.exact:
        fresh = Renderer(session.opened.photo).render(user.recipe)
        for patch, shown in zip(fresh, user.editor.preview.frame.patches, strict=True):
            assert np.array_equal(shown.levels[1][..., 2::-1], patch.pixels)
    else:
        assert "No face" in user.notices

    user.keys("Ctrl+Shift+H", "PgUp")  # and close in the middle of that
    recipes = {document.path: document.recipe for document in session.documents}
    user.window.close()
    assert {path: load_sidecar(path).recipe or UNTOUCHED for path in recipes} == recipes
