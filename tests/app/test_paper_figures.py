import io

import numpy as np
import pytest

from duhamel.reports.plots import reproduce as plots
from duhamel.sim.paper.reproduce import reproduce


def assert_renders(figure):
    image = io.BytesIO()
    figure.savefig(image, format="png", dpi=40)
    assert image.getvalue().startswith(b"\x89PNG")


def test_published_values_lie_on_our_curves():
    figure = plots.figure(reproduce(engine="modes"))
    assert len(figure.axes) == 4
    for axes in figure.axes[:3]:
        assert len(axes.lines) == 4
        for curve, rings in zip(axes.lines[::2], axes.lines[1::2], strict=True):
            ours = dict(curve.get_xydata())
            assert [ours[x] for x in rings.get_xdata()] == pytest.approx(
                rings.get_ydata(), rel=0.01
            )
    solution = figure.axes[3]
    heights = [bar.get_height() for bar in solution.patches]
    assert solution.lines[0].get_ydata() == pytest.approx(heights, abs=1e-4)
    assert_renders(figure)


def test_the_three_kernel_panels_are_consistent():
    figure = plots.kernel_figure()
    (p, zeta), (k, phi), (_, tail) = (axes.lines[0].get_data() for axes in figure.axes)
    np.testing.assert_allclose(-np.gradient(tail, p), zeta, atol=1e-3)
    np.testing.assert_allclose(np.trapezoid(phi * np.sin(np.outer(p, k)), k), zeta, atol=1e-3)
    assert_renders(figure)
