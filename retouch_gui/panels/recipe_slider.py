"""A slider that shows and changes one number of the recipe."""

from collections.abc import Callable
from functools import partial

from engine.recipe import Look, Recipe
from engine.tools import tool
from retouch_gui.document.current.sweep import Sweep
from retouch_gui.document.editor import Editor
from retouch_gui.widgets.slider import Dot, LabelledSlider


class RecipeSlider(LabelledSlider):
    """`read` and `write` use the recipe's units, of which one is `steps` of the slider."""

    def __init__(
        self,
        editor: Editor,
        name: str,
        span: tuple[int, int],
        read: Callable[[], float],
        write: Callable[[float], Recipe],
        *,
        default: float = 0,
        steps: int = 100,
        tip: str = "",
        decimals: int = 0,
        ends: tuple[str, str] | None = None,
    ) -> None:
        super().__init__(
            name, *span, default=round(default * steps), tip=tip, decimals=decimals, ends=ends
        )
        self._editor, self._read, self._write, self._steps = editor, read, write, steps
        self.step_name = name  # in the history
        self.changed.connect(self._drag)
        self.finished.connect(editor.finish_drag)
        editor.changed.connect(self.refresh)
        editor.session.photo_changed.connect(self._leave_digits_to_the_stars)
        self.named: Callable[[str], str] = str  # adds for whom a step was

    def _leave_digits_to_the_stars(self) -> None:
        self.track.takes_digits = False

    def follow_by(self, following: Callable[[], Recipe]) -> None:
        """Let its dot, or a double-click, take its own value away."""

        def follow(gesture: object) -> None:
            self._editor.drag(following(), self.named(f"{self.step_name} follows"))
            self._editor.finish_drag(gesture)

        self.follow_asked.connect(follow)

    def show_marks_while_held(self) -> "RecipeSlider":
        view = self._editor.view
        self.track.sliderPressed.connect(lambda: view.set(tuning=True))
        self.track.sliderReleased.connect(lambda: view.set(tuning=False))
        return self

    def blend_while_held(self, *, costly: bool) -> "RecipeSlider":
        """For a slider whose picture changes gradually."""
        preview, span = self._editor.preview, (self.track.minimum(), self.track.maximum())
        sweep = partial(Sweep, span, self.track.value, self._recipe_at, costly=costly)
        self.track.sliderPressed.connect(lambda: preview.hold(sweep()))
        self.track.sliderReleased.connect(lambda: preview.hold(None))
        return self

    def _recipe_at(self, value: int) -> Recipe:
        return self._write(value / self._steps)

    def _drag(self, value: int) -> None:
        label = f"{self.step_name} {self.number.textFromValue(value)}"
        self._editor.drag(self._recipe_at(value), self.named(label))

    def refresh(self) -> None:
        self.show_value(round(self._read() * self._steps))


def declared_slider(
    editor: Editor,
    slider: tool.Slider,
    prepare: Callable[[Recipe], Recipe] | None = None,
    shown: Callable[[], Look] | None = None,
) -> RecipeSlider:
    """Return the row for a tool's slider.

    `prepare` changes the recipe first, at each move. `shown` gives the look that the row shows,
    where that is more than the editor's.
    """

    has_levels = slider.home in ("look", "healing")

    def look() -> Look:
        return shown() if shown else editor.look

    def write(value: float) -> Recipe:
        recipe = prepare(editor.recipe) if prepare else editor.recipe
        if not has_levels:
            return slider.set(recipe, value)
        follows = slider.follows and value == _stepped(slider, slider.follows(look()))
        changes = {slider.field: None if follows else value}
        return editor.level.changed(recipe, changes)

    row = RecipeSlider(
        editor,
        slider.label,
        slider.span,
        lambda: slider.value(editor.shown, look()),
        write,
        default=slider.default or 0,
        steps=slider.steps,
        tip=slider.help,
        decimals=slider.decimals,
        ends=slider.ends,
    )
    row.blend_while_held(costly=slider.costly)
    if has_levels:
        row.named = editor.step_name
        row.follow_by(lambda: editor.level.following(editor.recipe, [slider.field]))
        editor.changed.connect(partial(show_level, editor, row.dot, slider.field))
    if follow := slider.follows:  # a double-click goes back to following

        def track() -> None:
            row.default = round(follow(look()) * slider.steps)
            row.refresh()

        editor.changed.connect(track)
        editor.dragged.connect(track)
    return row


def show_level(editor: Editor, dot: Dot, name: str) -> None:
    """Show whether a setting is the chosen level's own, or else who does not follow it."""
    recipe, level, exceptions = editor.recipe, editor.level, []
    for face in range(editor.face_count) if recipe.faces or recipe.people else ():
        place = editor.place(face)
        person = recipe.appearance_at(place) if level.place is None else None
        is_below = level.place is None or (level.person and face == editor.face)
        if is_below and (name in recipe.settings_at(place) or (person and name in person.settings)):
            exceptions.append(editor.face_name(face) + " in this photo" * bool(level.person))
    dot.show_state(is_own=name in level.own(recipe), exceptions=exceptions)


def _stepped(slider: tool.Slider, value: float) -> float:
    return round(value * slider.steps) / slider.steps
