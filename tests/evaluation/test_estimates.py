import pytest
from scipy.stats import binomtest, poisson

from oido.evaluation import Rate, Share


@pytest.mark.parametrize(("count", "total"), [(0, 10), (1, 1), (81, 263), (299, 300)])
def test_the_interval_is_wilsons(count, total):
    expected = binomtest(count, total).proportion_ci(method="wilson")
    assert Share(count, total).interval == pytest.approx(tuple(expected))


def test_a_rate_has_the_exact_poisson_interval():
    assert Rate(0, 3600).interval == pytest.approx((0, 3.689), abs=1e-3)
    rate = Rate(7, 1800)
    low, high = rate.interval
    assert rate.per_hour == 14
    assert (poisson.sf(6, low / 2), poisson.cdf(7, high / 2)) == pytest.approx((0.025, 0.025))
