"""The posterior against the same equations, written with dense matrices."""

import numpy as np
import pytest

from models.uncertainty.posterior import draw_posterior

DAYS = np.flatnonzero(np.arange(300) % 7 < 5)
DESIGN = np.c_[np.ones(DAYS.size), DAYS / 300, np.zeros(DAYS.size)]


def draws(persistence):
    random = np.random.default_rng(0)
    noise = np.linalg.cholesky(covariance(persistence, 0.1)) @ random.standard_normal(DAYS.size)
    response = DESIGN @ [0.5, -1, 0] + noise
    return response, draw_posterior(DESIGN, response, DAYS, random, paths=20_000)


def covariance(persistence, spread):
    return spread**2 / (1 - persistence**2) * persistence ** np.abs(DAYS - DAYS[:, None])


@pytest.mark.parametrize("persistence", [0, 0.8])
def test_the_noise_is_recovered_across_gaps(persistence):
    _, found = draws(persistence)
    assert found.persistence.mean() == pytest.approx(persistence, abs=0.1)
    assert found.spread.mean() == pytest.approx(0.1, rel=0.1)


def test_given_the_noise_the_coefficients_are_those_of_bayesian_least_squares():
    response, found = draws(0.8)
    paths = found.persistence == 0.8
    weighted = DESIGN.T @ np.linalg.inv(covariance(0.8, np.median(found.spread[paths])))
    expected = np.linalg.inv(weighted @ DESIGN + np.eye(3))
    np.testing.assert_allclose(
        found.mean[:, paths][:, 0], expected @ weighted @ response, atol=1e-3
    )
    np.testing.assert_allclose(found.scatter[:, paths].var(axis=1), expected.diagonal(), rtol=0.06)
