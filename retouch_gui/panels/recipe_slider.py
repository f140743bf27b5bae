"""A slider that shows and changes one number of the recipe."""

from collections.abc import Callable

from engine.recipe import Recipe
from retouch_gui.document.editor import Editor
from retouch_gui.widgets.slider import Slider


class RecipeSlider(Slider):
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
    ) -> None:
        super().__init__(name, *span, default=round(default * steps), tip=tip)
        self._editor, self._read, self._write, self._steps = editor, read, write, steps
        self.step_name = name  # in the history
        self.changed.connect(self._drag)
        self.finished.connect(editor.finish_drag)
        editor.changed.connect(self.refresh)

    def show_marks_while_held(self) -> "RecipeSlider":
        view = self._editor.view
        self.track.sliderPressed.connect(lambda: view.set(tuning=True))
        self.track.sliderReleased.connect(lambda: view.set(tuning=False))
        return self

    def _drag(self, value: int) -> None:
        label = f"{self.step_name} {self.number.textFromValue(value)}"
        self._editor.drag(self._write(value / self._steps), label)

    def refresh(self) -> None:
        self.show_value(round(self._read() * self._steps))
