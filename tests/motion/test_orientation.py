import numpy as np
import pytest
from pytest import approx

from groundhum.motion.orientation import axis_of, unmixing

NAN = float("nan")


@pytest.mark.parametrize(
    ("letter", "azimuth", "dip", "up_north_east"),
    [
        ("Z", NAN, NAN, (1, 0, 0)),
        ("Z", 0, 0, (1, 0, 0)),
        ("Z", 0, 90, (-1, 0, 0)),
        ("", NAN, NAN, (1, 0, 0)),
        ("E", NAN, NAN, (0, 0, 1)),
        ("N", 180, 0, (0, -1, 0)),
        ("1", 30, NAN, (0, 0.75**0.5, 0.5)),
        ("U", 90, -30, (0.5, 0, 0.75**0.5)),
    ],
)
def test_axes_follow_seed(letter, azimuth, dip, up_north_east):
    assert axis_of(letter, azimuth, dip) == approx(up_north_east)


def test_a_numbered_channel_is_never_guessed():
    assert axis_of("1", NAN, NAN) is None


def test_what_the_channels_cannot_give_is_nan():
    up, north, near_north = axis_of("Z", 0, -90), axis_of("1", 0, 0), axis_of("2", 5, 0)
    weights = unmixing([north, up, near_north])
    assert weights[0].tolist() == [0, 1, 0]
    assert np.isnan(weights[1:]).all()
    assert np.isnan(unmixing([north, axis_of("2", 90, 0)])[0]).all()
