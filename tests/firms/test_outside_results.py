import pytest
from khan_thomas import RHO, SIGMA_X, economy

from capdyn.firms import AR1, Fixed
from capdyn.firms.moments import exact_moments


def test_khan_and_thomas_on_sunakawas_chain():
    solved = economy([Fixed(0.00825, free_band=0.011)], productivity=AR1(RHO, SIGMA_X, 5, "tauchen", 2.5758))
    plants = exact_moments(solved.firms())
    assert solved.steady["capital"] == pytest.approx(1.24195, abs=1e-4)
    assert plants["investment_rate_mean"] == pytest.approx(0.1159, abs=3e-4)
    assert (plants["positive_spikes"], plants["negative_spikes"]) == pytest.approx((0.181, 0.035), abs=2e-3)
