import pytest

from engine.render import Renderer
from tests import synthetic as syn


@pytest.fixture(scope="package")
def renderer():
    return Renderer(syn.sample())
