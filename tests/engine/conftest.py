import numpy as np
import pytest

from engine.scene import layout


@pytest.fixture
def all_skin(monkeypatch):
    """Take all of a drawn region for skin, whatever the parser makes of a synthetic picture."""
    monkeypatch.setattr(layout, "drawn_skin", lambda roi, drawn, parts: np.ones_like(drawn))
