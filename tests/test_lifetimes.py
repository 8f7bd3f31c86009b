import math

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import relkit as rk

scales = st.floats(-9, 9).map(lambda power: 10.0**power)


@given(scales, st.floats(0.2, 20), st.floats(0.01, 1.3))
def test_against_scipy(scale, shape, age):
    for ours, theirs in [
        (rk.Exponential(scale), stats.expon(scale=scale)),
        (rk.Weibull(scale, shape), stats.weibull_min(shape, scale=scale)),
        (rk.Logistic(scale, scale / shape), stats.logistic(scale, scale / shape * 3**0.5 / np.pi)),
    ]:
        t = age * scale
        found = (ours.reliability(t), ours.unreliability(t), ours.density(t), ours.hazard(t))
        wanted = (theirs.sf(t), theirs.cdf(t), theirs.pdf(t), theirs.pdf(t) / theirs.sf(t))
        assert found == pytest.approx(wanted, rel=1e-9, abs=0)


@given(scales, st.floats(-1.3, 3).map(lambda power: 10**power))
def test_the_integral_of_r_is_the_closed_form_at_any_scale(scale, shape):
    for law in (rk.Exponential(scale), rk.Weibull(scale, shape), rk.Logistic(scale)):
        assert rk.series(law).mttf() == pytest.approx(law.mttf(), rel=1e-9, abs=0)


def test_hazards_in_the_tail():
    assert rk.Weibull(1, 2).hazard(30) == 60
    assert rk.Logistic(1, sd=math.pi / 3**0.5).hazard(800) == pytest.approx(1)
    assert rk.Logistic(1e12).mttf() == pytest.approx(1e12)


def test_symbolic_and_numeric_agree():
    t, mean = sp.symbols("t mean", positive=True)
    for law in (rk.Exponential, rk.Logistic, lambda scale: rk.Weibull(scale, 3)):
        hazard = law(mean).hazard(t).subs({t: 2, mean: 4})
        assert float(hazard) == pytest.approx(law(4).hazard(2))
        assert float(law(mean).mttf().subs(mean, 4)) == pytest.approx(law(4).mttf())


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: rk.Exponential(-1), "mean.*-1"),
        (lambda: rk.Weibull(1, math.nan), "shape.*nan"),
        (lambda: rk.Logistic(-4), "location.*-4"),
        (lambda: rk.Logistic(4, sd=0), "sd"),
        (lambda: rk.Exponential(1).reliability([1, -2]), "-2"),
        (lambda: rk.Exponential(1).reliability(), "depends on time"),
    ],
)
def test_impossible_values(call, message):
    with pytest.raises(ValueError, match=message):
        call()
