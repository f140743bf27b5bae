"""Whom the looks and sliders below it are for: the photo, one face, or a person in all photos."""

from retouch_gui.document.editor import Editor
from retouch_gui.widgets.controls import Choice, Section, check_box, row


class LevelSection(Section):
    def __init__(self, editor: Editor) -> None:
        super().__init__("")
        self._editor = editor
        self.choice = Choice("Face", {None: "All faces"})
        self.choice.setToolTip("Whom the sliders below are for. Faces count from the left.")
        self.reach = Choice("Photos", {False: "This photo"})
        self.untouched = check_box(
            "Leave untouched",
            tip="No retouching, whatever else is set. Light and frame still count.",
        )
        self._who = row(self.choice, self.reach)
        self.column.setContentsMargins(12, 5, 12, 2)
        self.add(self._who, self.untouched)
        self.choice.chosen.connect(editor.select_face)
        self.reach.chosen.connect(lambda in_all: editor.select_face(editor.face, in_all))
        self.untouched.clicked.connect(self._leave)
        editor.changed.connect(self._refresh)

    def _leave(self, untouched: bool) -> None:
        editor = self._editor
        label = editor.step_name("Leave untouched" if untouched else "Allow retouching")
        editor.commit(editor.with_look(leave_untouched=untouched), label)

    def _refresh(self) -> None:
        editor = self._editor
        faces, person = range(editor.face_count), editor.person(editor.face)
        has_levels = len(faces) > 1 or editor.person(0) or editor.recipe.faces
        is_shoot = len(editor.session.documents) > 1  # where the panel must not jump at each step
        self._who.setVisible(bool(has_levels or is_shoot or editor.face is not None))
        self.choice.offer({None: "All faces", **{face: editor.face_name(face) for face in faces}})
        self.choice.show_value(editor.face)
        self.reach.setVisible(person is not None)
        if person:
            count = editor.people.count_photos(person.id)
            everywhere = f"All {count} photos" if count > 1 else "Any photo"
            self.reach.offer({False: "This photo", True: everywhere})
            self.reach.show_value(editor.in_all_photos)
        whom = "this photo" if editor.face is None else "them"
        self.untouched.setText(f"Leave {whom} untouched")
        self.untouched.setEnabled(editor.ready)
        self.untouched.setChecked(editor.level.is_left_untouched(editor.recipe))
