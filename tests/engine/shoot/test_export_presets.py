"""Export presets as people and other programs write them."""

import pytest

from engine.core.errors import RetouchError
from engine.shoot.export_presets import load_export_preset


@pytest.fixture
def written(user_data):
    def load(options, version="1"):
        (user_data / "export-presets").mkdir(exist_ok=True)
        text = f'{{"version": {version},\n"options": {{{options}}}}}'
        (user_data / "export-presets" / "Lab.json").write_text(text)
        return load_export_preset("Lab")

    return load


@pytest.mark.parametrize("form", ["{}", "{}.0", '"{}"'])
def test_a_number_may_be_written_in_any_form(written, form):
    quality, depth, version = (form.format(number) for number in (80, 16, 1))
    options = written(f'"quality": {quality}, "depth": {depth}', version)
    assert (options.quality, options.depth) == (80, 16)


@pytest.mark.parametrize(
    ("options", "version", "named"),
    [
        ('"quality": 80.5', 1, "quality"),
        ('"quality": 1e999', 1, "quality"),
        ('"long_edge": "big"', 1, "long_edge"),
        ('"qualty": 80', 1, "qualty"),
        ('"format": "gif"', 1, "format"),
        ('"quality": 80,', 1, "line 2"),
        ("", 99, "newer Retouch"),
    ],
)
def test_a_mistake_is_named(written, options, version, named):
    with pytest.raises(RetouchError, match=f"preset Lab: .*{named}.* See"):
        written(options, version)
