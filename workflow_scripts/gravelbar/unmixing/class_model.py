"""What a date's own pure pixels say about each class, and what that makes of every pixel."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gravelbar.unmixing.channels import Channels
from gravelbar.unmixing.local_spectra import MIN_FRACTION, scatter, spread
from gravelbar.unmixing.neighbours import Neighbours
from gravelbar.unmixing.posterior import Likelihood
from gravelbar.unmixing.typical import BED_SEEN, GRAVEL, VEGETATION, typical_covariance

NOISE = 0.002  # reflectance
TYPICAL_WORTH = 10.0  # pure pixels
# Pure pixels are chosen for fitting well, so they understate how much a class varies.
TYPICAL_SHARE_OVERALL, TYPICAL_SHARE_LOCAL = 0.3, 0.03
SUNLIGHT_SD = 0.03
SHADE_LIGHT_SD, SHADE_BAND_SD = 0.2, 0.06
BEAMS = (0.4, 0.0)  # the share of the sun's beam at a shadow's edge, and inside it
MIN_SHADE = 0.03


@dataclass(frozen=True, eq=False)
class Estimate:
    moments: NDArray  # (pixels, 6): the means of the fractions and of their squares
    sunlit: NDArray  # (pixels, channels): the spectra as they would be in full sun
    shade: NDArray  # (pixels,): how likely each is in shadow
    plants: NDArray | None = None  # (pixels, channels): the vegetation's local spectrum

    @property
    def fractions(self) -> NDArray:
        return self.moments[:, :3]

    def without_plants(self) -> NDArray:
        """The spectra of narrow bars and channels, cleared of the banks' share."""
        if self.plants is None:
            return self.sunlit
        share = np.minimum(self.fractions[:, VEGETATION, None], 1 - MIN_FRACTION)
        return (self.sunlit - share * self.plants) / (1 - share)


@dataclass(frozen=True, eq=False)
class ClassModel:
    means: NDArray  # (classes, channels)
    local: NDArray  # (pixels, classes, channels)
    covariances: NDArray  # (classes, channels, channels), about `local`
    shallows: NDArray

    @classmethod
    def learn(
        cls,
        state: Estimate,
        weights: NDArray,
        known: NDArray,
        known_worth: NDArray,
        channels: Channels,
        near: Neighbours | None,
    ) -> "ClassModel":
        """From pixels with purity `weights`; one spectrum per class unless `near` is given."""
        sunlit, worth = state.sunlit, known_worth[:, None]
        bare = state.without_plants()
        examples = bare, sunlit, bare
        sums = np.array([own @ spectra for own, spectra in zip(weights.T, examples, strict=True)])
        means = (sums + worth * known) / (weights.sum(0)[:, None] + worth)
        local = np.empty((len(sunlit), *means.shape), np.float32)
        covariances = []
        for cover, mean in enumerate(means):
            own = np.ascontiguousarray(weights[:, cover])
            local[:, cover] = spread(examples[cover], own, mean, near) if near else mean
            typical = typical_covariance(channels, cover, mean)
            seen = scatter(
                sunlit, local[:, cover], own * (state.shade < 0.2), typical, TYPICAL_WORTH
            )
            covariances.append(
                seen + (TYPICAL_SHARE_LOCAL if near else TYPICAL_SHARE_OVERALL) * typical
            )
        return cls(means, local, np.array(covariances), channels.pick(BED_SEEN) * means[GRAVEL])

    def estimate(
        self,
        steps: int,
        values: NDArray,
        log_odds: NDArray,
        shade: NDArray,
        skylight: NDArray,
        near: Neighbours,
    ) -> Estimate:
        """Where shadow is possible, this weighs sun, half shade and full shade."""
        noise = np.full(len(skylight), NOISE)
        sunny = Likelihood.of(
            steps, self.means, self.covariances, noise, self.shallows, SUNLIGHT_SD
        )
        evidence, moments = sunny.weigh(values, self.local, log_odds)
        context = near.smooth(shade)
        dim = np.flatnonzero(context > MIN_SHADE)
        if not len(dim):
            return Estimate(moments, values, shade, self.local[:, VEGETATION])
        chance, dim_values, dim_local = context[dim], values[dim], self.local[dim]
        scores, answers = [evidence[dim] + np.log(1.01 - chance)], [moments[dim]]
        lights = [np.ones_like(skylight)]
        for beam, prior in zip(BEAMS, (chance * (1.1 - chance), chance**2), strict=True):
            light = skylight + beam * (1 - skylight)
            tint = [np.diag((SHADE_BAND_SD * (1 - beam) * mean) ** 2) for mean in self.means]
            light_sd = SHADE_LIGHT_SD * (1 + beam)
            shaded = Likelihood.of(
                steps, self.means, self.covariances + tint, noise / light, self.shallows, light_sd
            )
            score, answer = shaded.weigh(dim_values / light, dim_local, log_odds[dim])
            scores.append(score + np.log(prior) - np.log(light).sum())
            answers.append(answer)
            lights.append(light)
        odds = np.exp(np.maximum(scores - np.max(scores, 0), -40))
        odds /= odds.sum(0)
        moments[dim] = np.einsum("hp,hpm->pm", odds, answers)
        sunlit, shade = values.copy(), shade.copy()
        sunlit[dim] /= odds.T @ lights
        shade[dim] = (shade[dim] + odds[2] + odds[1] / 2) / 2
        return Estimate(moments, sunlit, shade, self.local[:, VEGETATION])
