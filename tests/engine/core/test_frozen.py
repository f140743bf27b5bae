import sys

import pytest

from engine.core.frozen import system_environment


@pytest.mark.parametrize(
    "frozen, original, given",
    [(False, "", "/ours"), (True, "", None), (True, "/theirs", "/theirs")],
)
def test_other_programs_get_the_systems_libraries(monkeypatch, frozen, original, given):
    monkeypatch.setattr(sys, "platform", "linux")
    monkeypatch.setattr(sys, "frozen", frozen, raising=False)
    monkeypatch.setenv("LD_LIBRARY_PATH", "/ours")
    monkeypatch.setenv("LD_LIBRARY_PATH_ORIG", original)
    assert system_environment().get("LD_LIBRARY_PATH") == given
