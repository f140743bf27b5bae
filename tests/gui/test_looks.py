"""The looks, and the groups of the Adjust panel."""

import pytest
from PySide6.QtCore import Qt

from engine.tools import sliders_of
from engine.tools.looks import NATURAL, look_name
from retouch_gui.widgets.controls import reveal
from retouch_gui.widgets.slider import LabelledSlider


def test_the_button_applies_natural_and_the_looks_show_which_is_in_use(retouched):
    looks = retouched.adjust.retouch.looks

    def lit():
        return [name for name, button in looks.items() if button.isChecked()]

    assert (retouched.recipe.look, lit()) == (NATURAL.look, ["natural"])
    for _ in range(2):
        retouched.push(looks["polished"])
        assert (look_name(retouched.recipe), lit()) == ("polished", ["polished"])
    assert retouched.history[-2:] == ["Retouch", "Polished"]
    retouched.slide(retouched.adjust.skin.sliders["even_skin"], 0)
    assert lit() == []


def test_a_switch_stills_its_group_and_a_slider_wakes_it(retouched):
    skin = retouched.adjust.skin
    retouched.push(skin.switch)
    assert (retouched.recipe.off, retouched.recipe.look) == (("skin",), NATURAL.look)
    retouched.slide(skin.sliders["texture"], 100)
    assert (retouched.recipe.off, retouched.recipe.look.texture) == ((), 1)
    assert skin.switch.isChecked()


def test_amount_on_an_unedited_photo_presses_the_button(drawn):
    drawn.slide(drawn.adjust.retouch.amount, 100)
    assert (look_name(drawn.recipe), drawn.recipe.healing.amount) == ("natural", 1)


def test_eyes_and_teeth_say_why_they_are_off(drawn):
    eyes = drawn.adjust.eyes
    assert "needs a face" in eyes.reason.text()
    assert not any(slider.isEnabled() for slider in eyes.sliders.values())


def test_a_fold_is_remembered(launch, photos):
    user = launch(photos[0])
    user.push(user.adjust.skin.heading)
    user.push(user.adjust.colour.heading)
    adjust = launch(photos[0]).adjust
    assert adjust.skin.sliders["shine"].isVisible()
    assert not adjust.colour.sliders["melanin"].isVisible()


def test_every_declared_slider_has_a_row(user):
    adjust = user.adjust
    sections = adjust.healing, adjust.skin, adjust.eyes, adjust.colour, adjust.age
    rows = [field for section in (*sections, adjust.cleanup) for field in section.sliders]
    assert rows == [slider.field for slider in sliders_of()]


@pytest.mark.parametrize(("typed", "value"), [("-1,5", -150), ("0.25", 25), ("9", 0), ("x", 0)])
def test_a_slider_with_decimals_takes_them_typed(qtbot, typed, value):
    qtbot.addWidget(slider := LabelledSlider("Exposure", -400, 400, decimals=2))
    slider.number.selectAll()
    qtbot.keyClicks(slider.number, typed)
    qtbot.keyClick(slider.number, Qt.Key.Key_Return)
    assert slider.value == value


def test_grey_hair_follows_age_from_the_guess_until_it_is_moved(launch, portrait):
    user = launch(portrait)
    age, grey = user.adjust.age, user.adjust.age.sliders["grey"]
    assert age.current.text().startswith("About ")
    reveal(grey)
    user.slide(age.slider, 20)
    following = grey.value
    assert following > 0
    assert user.recipe.look.grey is None
    user.slide(grey, -100)
    assert user.recipe.look.grey == -1
    user.double_click(user.knob(grey))
    assert (grey.value, user.recipe.look.grey) == (following, None)
