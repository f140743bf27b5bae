import numpy as np
import pytest

from retouch_gui.panels.plots import PigmentPlot


@pytest.mark.parametrize("width", [200, 300])
def test_the_pigments_names_stay_inside_the_plot(qtbot, width):
    plot = PigmentPlot()
    qtbot.addWidget(plot)
    plot.resize(width, 220)
    with qtbot.waitExposed(plot):
        plot.show()
    for angle in np.linspace(0, 2 * np.pi, 12, endpoint=False):
        plot.show_arm("haemoglobin", np.cos(angle), np.sin(angle))
        plot.grab()  # a label takes its place when it is painted
        label = plot.handles["haemoglobin"].label().sceneBoundingRect()
        assert plot.plotItem.vb.sceneBoundingRect().adjusted(-1, -3, 1, 3).contains(label)
