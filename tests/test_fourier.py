"""Both libraries behind `fourier`, against numpy in double precision."""

import numpy as np
import pytest

from groundhum.fourier import LONG_ROW, ifft_in_place, irfft, rfft

LENGTHS = [75, 96, LONG_ROW]


def assert_close(found, expected):
    assert found.shape == expected.shape
    assert np.abs(found - expected).max() < 2e-6 * np.abs(expected).max()


@pytest.mark.parametrize("length", LENGTHS)
@pytest.mark.parametrize("padding", [0, 7])
def test_a_transform_has_numpys_sign_and_scale_and_keeps_single_precision(length, padding):
    rows = np.random.default_rng(0).standard_normal((2, 3, length - padding), np.float32)
    found = rfft(rows, length, slice(2, 30))
    assert found.dtype == np.complex64
    assert_close(found, np.fft.rfft(rows.astype(float), length)[..., 2:30])


@pytest.mark.parametrize("length", LENGTHS)
@pytest.mark.parametrize("missing", [0, 7])
def test_an_inverse_takes_missing_bins_as_zero_and_leaves_its_input_alone(length, missing):
    shape = 3, 2 * (length // 2 + 1 - missing)
    spectra = np.random.default_rng(0).standard_normal(shape, np.float32).view(np.complex64)
    given = spectra.copy()
    found = irfft(given, length)
    assert found.dtype == np.float32
    assert_close(found, np.fft.irfft(spectra.astype(complex), length))
    np.testing.assert_array_equal(given, spectra)


def test_no_rows_give_no_rows():
    spectra = rfft(np.empty((0, 10), np.float32), 16)
    assert (spectra.shape, ifft_in_place(spectra).shape) == ((0, 9), (0, 9))
    assert irfft(spectra, 16).shape == (0, 16)


def test_a_complex_inverse():
    spectra = np.random.default_rng(0).standard_normal((5, 60), np.float32).view(np.complex64)
    assert_close(ifft_in_place(spectra.copy()), np.fft.ifft(spectra.astype(complex)))
