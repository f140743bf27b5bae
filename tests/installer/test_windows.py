import pytest

from installer.windows.user_path import changed

APP = r"C:\Users\Zoë\Retouch"


@pytest.mark.parametrize("path", ["", r"%USERPROFILE%\bin", r"C:\a;;C:\b;", APP + "er"])
def test_the_users_path_gains_the_app_once_and_is_then_as_before(path):
    added = changed(changed(path, APP, adding=True), APP.upper() + "\\", adding=True)
    assert added.startswith(path)
    assert added.casefold().replace("\\;", ";").rstrip("\\").split(";").count(APP.casefold()) == 1
    assert changed(added, APP, adding=False) == path
