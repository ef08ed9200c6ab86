"""Sub-pixel shifts between pairs of image chips, by correlating their edges."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

# Cycles per pixel. Above it aliasing and resampling falsify the phase.
CUTOFF = 0.36
WHITENING = 0.5
MAX_RIVAL = 0.75  # of the peak
_PEAK_RADIUS = 3
_NEWTON_STEPS = 4


class Matches(NamedTuple):
    shifts: NDArray  # (chips, 2): rows down and columns right of the reference's features
    strength: NDArray  # the peak, in standard deviations of the correlation surface


def edges(chips: NDArray) -> NDArray:
    """Gradients of (chips, size, size) reflectance as complex numbers; zero beside NaN.

    A mask's outline is thus no feature, and one bright roof does not outweigh a field's edge.
    """
    image = np.log(np.maximum(chips, 0) + 0.02)
    gradient = np.zeros(chips.shape, np.complex64)
    gradient.real[:, :, 1:-1] = image[:, :, 2:] - image[:, :, :-2]
    gradient.imag[:, 1:-1] = image[:, 2:] - image[:, :-2]
    gradient[np.isnan(gradient)] = 0
    size = np.abs(gradient)
    typical = size.sum((1, 2), keepdims=True) / np.maximum((size > 0).sum((1, 2), keepdims=True), 1)
    return gradient / np.sqrt(size**2 + (2 * typical) ** 2 + 1e-12).astype(np.float32)


def match_chips(reference: NDArray, subject: NDArray) -> Matches:
    """Match (chips, size, size) images, NaN where unusable, up to a third of their size apart."""
    first, second = edges(reference), edges(subject)
    count, size, _ = first.shape
    surface = np.fft.ifft2(_cross_spectrum(first, second, np.zeros((count, 2)))).real
    lags = np.fft.fftfreq(size, 1 / size)
    near = np.flatnonzero(np.abs(lags) <= size // 3)
    searched = surface[:, near][:, :, near].reshape(count, -1)
    shifts = lags[near][np.column_stack(np.divmod(searched.argmax(1), len(near)))]
    strength = searched.max(1) / np.maximum(searched.std(1), 1e-20)
    # Along a straight edge or over rows of crops, other places match nearly as well.
    apart = np.abs(lags[near] - shifts[:, :, None]) > _PEAK_RADIUS
    elsewhere = (apart[:, 0, :, None] | apart[:, 1, None, :]).reshape(count, -1)
    strength[(searched * elsewhere).max(1) > MAX_RIVAL * searched.max(1)] = 0
    for chip in np.flatnonzero(np.isnan(reference + subject).any((1, 2))):
        # As with the taper: each date's mask is made to hide the same ground.
        lag = shifts[chip].astype(int)
        shared = _feathered((first[chip] != 0) & np.roll(second[chip] != 0, -lag, (0, 1)))
        first[chip] *= shared
        second[chip] *= np.roll(shared, lag, (0, 1))
    return Matches(_refined(_cross_spectrum(first, second, shifts), shifts), strength)


def _feathered(valid: NDArray) -> NDArray:
    weights: NDArray = valid.astype(np.float32)
    for axis in (0, 1):
        weights = sum((np.roll(weights, step, axis) for step in (-2, -1, 1, 2)), weights) / 5
    return valid * np.maximum(2 * weights - 1, 0)


def _cross_spectrum(first: NDArray, second: NDArray, shifts: NDArray) -> NDArray:
    size = first.shape[1]
    # Each taper follows its own image's features: a fixed one would pull the peak toward zero.
    cross = np.fft.fft2(second * _taper(size, shifts / 2))
    cross *= np.fft.fft2(first * _taper(size, -shifts / 2)).conj()
    frequency = np.fft.fftfreq(size).astype(np.float32)
    radius = np.hypot(frequency[:, None], frequency)
    passed = np.clip((CUTOFF - radius) / 0.1 + 0.5, 0, 1)
    return cross * (passed / (np.abs(cross) + 1e-12) ** WHITENING)


def _taper(size: int, centres: NDArray) -> NDArray:
    half = (size - 1) / 2
    distance = np.abs(np.arange(size) - half - centres[..., None])
    room = half - np.abs(centres[..., None])
    sides = (np.sin(np.pi / 2 * np.clip(3 * (1 - distance / room), 0, 1)) ** 2).astype(np.float32)
    return sides[:, 0, :, None] * sides[:, 1, None, :]


def _refined(cross: NDArray, start: NDArray) -> NDArray:
    """The peak of the correlation's Fourier series: upsampling without limit, by Newton's steps."""
    omega = 2j * np.pi * np.fft.fftfreq(cross.shape[1])
    powers = omega ** np.arange(3)[:, None]
    shifts = start.astype(float)
    for _ in range(_NEWTON_STEPS):
        waves = (np.exp(shifts[:, :, None, None] * omega) * powers).astype(np.complex64)
        # [i, j] is the i-th derivative along rows and the j-th along columns.
        d = (waves[:, 0] @ cross @ waves[:, 1].transpose(0, 2, 1)).real.astype(float)
        determinant = d[:, 2, 0] * d[:, 0, 2] - d[:, 1, 1] ** 2
        down = d[:, 0, 2] * d[:, 1, 0] - d[:, 1, 1] * d[:, 0, 1]
        right = d[:, 2, 0] * d[:, 0, 1] - d[:, 1, 1] * d[:, 1, 0]
        step = (
            np.column_stack([down, right]) / np.where(determinant > 0, determinant, np.inf)[:, None]
        )
        shifts -= step.clip(-0.4, 0.4)
    return shifts
