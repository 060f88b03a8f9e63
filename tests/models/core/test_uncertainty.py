"""Sampling, against closed forms from scipy.stats and against the point model run on single draws."""

import math
import tomllib

import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from riskhouse.models import StudyRefusedError
from riskhouse.models.core.inputs import Inputs
from riskhouse.models.core.study.distributions import Distribution
from riskhouse.models.rate.links import RateLink
from riskhouse.models.studies import compute_study, parse_study
from tests.samples import run_study
from tests.samples.uncertain import DOORS, ROOM, TUNNEL, band, chance, grouped_rates, percentiles, tree

SHARES = [0.05, 0.5, 0.95]
DEATHS = "expected_fatalities_per_year"


def sigma(error_factor):
    return math.log(error_factor) / stats.norm.ppf(0.95)


def lognormal(median, error_factor, more=""):
    return f'{{ distribution = "lognormal", median = {median}, error_factor = {error_factor}{more} }}'


def uniform(low, high):
    return f'{{ distribution = "uniform", min = {low}, max = {high} }}'


@pytest.mark.parametrize(
    ("keys", "peer", "point"),
    [
        ({"distribution": "lognormal", "median": 2, "error_factor": 3}, stats.lognorm(sigma(3), scale=2), 2),
        (
            {"distribution": "lognormal", "mean": 2, "error_factor": 3},
            stats.lognorm(sigma(3), scale=2 / stats.lognorm(sigma(3)).mean()),
            2,
        ),
        ({"distribution": "normal", "mean": 5, "sd": 2, "value": 6}, stats.norm(5, 2), 6),
        ({"distribution": "normal", "mean": 5, "sd": 2, "min": 4, "max": 9}, stats.truncnorm(-0.5, 2, 5, 2), 5),
        ({"distribution": "uniform", "min": 2, "max": 6}, stats.uniform(2, 4), 4),
        ({"distribution": "loguniform", "min": 1, "max": 50}, stats.loguniform(1, 50), stats.loguniform(1, 50).mean()),
        ({"distribution": "triangular", "min": 1, "mode": 2, "max": 5}, stats.triang(0.25, 1, 4), 2),
        ({"distribution": "triangular", "min": 1, "mode": 1, "max": 5}, stats.triang(0, 1, 4), 1),
        ({"distribution": "beta", "alpha": 2, "beta": 6}, stats.beta(2, 6), 0.25),
        ({"distribution": "beta", "mean": 0.25, "sd": float(stats.beta(2, 6).std())}, stats.beta(2, 6), 0.25),
        ({"distribution": "gamma", "mean": 8, "sd": 4}, stats.gamma(4, scale=2), 8),
    ],
)
def test_each_distribution_has_scipys_quantiles(keys, peer, point):
    distribution, shares = Distribution(**keys), np.linspace(0.001, 0.999, 21)
    assert distribution.quantiles(shares) == pytest.approx(peer.ppf(shares))
    assert distribution.point == pytest.approx(point)


@given(st.floats(1e-6, 1), st.floats(1.1, 100), st.integers(0, 1000))
def test_draws_stay_within_the_keys_bounds(median, error_factor, seed):
    text = f"sampling = {{ seed = {seed}, samples = 100 }}\n" + DOORS.replace(
        "= 0.5", f"= {lognormal(median, error_factor)}"
    )
    drawn = run_study(text)["uncertain_inputs"].row(0, named=True)
    assert 0 < drawn["p05"] < drawn["p50"] < drawn["p95"] < 1


def test_a_linked_rate_is_sampled_unasked_from_its_gamma_posterior():
    results = run_study(tree('{ rate = "fires", label = "A" }'), grouped_rates())
    posterior = stats.gamma(3.5, scale=1 / 1000)  # 3 events in 1,000 years, and Jeffreys' half
    assert percentiles(band(results, DEATHS)) == pytest.approx(posterior.ppf(SHARES) * 0.1 * 10, rel=0.003)
    # F(10) = 0.1 f meets the line's 5e-3 / 10 at f = 5e-3.
    assert chance(results, "ratio")["probability"] == pytest.approx(posterior.sf(5e-3), abs=0.001)
    assert results["fn_bands"].drop("subject").rows() == [pytest.approx((10, *posterior.ppf(SHARES) * 0.1), rel=0.003)]


def test_a_product_of_lognormals_is_lognormal_and_the_widest_matters_most():
    results = run_study("sampling.samples = 40000\n" + tree(lognormal(1e-3, 5), deaths=lognormal(10, 2)))
    log_sd = math.hypot(sigma(5), sigma(2))
    assert percentiles(band(results, DEATHS)) == pytest.approx(stats.lognorm(log_sd, scale=1e-3).ppf(SHARES), rel=0.03)
    first, second = results["input_importance"].filter(quantity=DEATHS).sort("rank").to_dicts()
    assert (first["input"], second["input"]) == ("initiator.frequency_per_year", "outcome[disaster].fatalities")
    assert (first["at_p05"], first["at_p95"], second["at_p95"]) == pytest.approx((2e-4, 5e-3, 2e-3))
    assert first["rank_correlation"] == pytest.approx(6 / math.pi * math.asin(sigma(5) / log_sd / 2), abs=0.01)


def test_the_stated_sampling_errors_cover_the_truth():
    truth, held = stats.lognorm(math.hypot(sigma(3), sigma(2)), scale=1e-3 * 2), []
    for seed in range(40):
        text = f"sampling = {{ seed = {seed}, samples = 400 }}\n" + tree(lognormal(1e-3, 3), deaths=lognormal(20, 2))
        results = run_study(text)
        deaths, over = band(results, DEATHS), chance(results, "ratio")
        assert deaths["p95_error"] < 0.5 * deaths["p95"]
        held.append(abs(deaths["p95"] - truth.ppf(0.95)) < deaths["p95_error"])
        held.append(over["probability_low"] < truth.sf(5e-3) < over["probability_high"])
    assert np.mean(held) >= 0.9


def test_point_results_are_those_of_the_point_values():
    plain, uncertain = (
        run_study(tree(1e-3)),
        run_study(tree(lognormal(5e-4, 3, ", value = 1e-3"), fails=uniform(0, 0.2))),
    )
    assert "samplings" not in plain
    assert all(uncertain[name].equals(plain[name]) for name in ("verdicts", "fn_curves", "event_tree_outcomes"))
    assert "outcome[].fatalities" in uncertain["samplings"]["fixed_keys"][0]
    assert "frequency_per_year" not in uncertain["samplings"]["fixed_keys"][0]


def test_draws_follow_the_seed_and_no_other_key():
    text = tree(lognormal(1e-3, 3), deaths=lognormal(10, 2))
    another = '[[outcome]]\nname = "calm"\nwhen = { fans = "run" }\nfatalities = 0\n[[outcome]]\nname = "disaster"'
    moved = text.replace('[[outcome]]\nname = "disaster"', another)
    first, second, reseeded = (band(run_study(one), DEATHS) for one in (text, moved, "sampling.seed = 2\n" + text))
    assert first == second
    assert reseeded["p95"] != first["p95"]


def test_numbers_of_one_group_rise_together():
    grouped = ', group = "crowd"'
    results = run_study(tree(lognormal(1e-3, 3, grouped), deaths=lognormal(10, 2, grouped)))
    assert percentiles(band(results, DEATHS)) == pytest.approx([1e-3 / 6, 1e-3, 6e-3], rel=0.005)
    assert set(results["input_importance"]["input"]) == {"crowd"}


def test_a_links_factor_scales_it_and_may_be_uncertain():
    results = run_study(tree(f'{{ rate = "fires", label = "A", factor = {uniform(1, 3)} }}'), grouped_rates())
    deaths = band(results, DEATHS)
    assert (deaths["point"], deaths["mean"]) == pytest.approx((7e-3, 7e-3), rel=0.02)
    assert results["linked_rates"].select("factor", "posterior_mean").row(0) == pytest.approx((2, 7e-3))


def rate_draws(*labels):
    inputs = grouped_rates()
    links = {str(at): RateLink(rate="fires", label=label) for at, label in enumerate(labels)}
    drawn, warnings = RateLink.sampler(links, inputs).draw(1, 20_000)
    return [one.samples for one in drawn], warnings


def test_pools_share_the_draws_of_the_events_that_they_share():
    (both, again, alone, other, total), warnings = rate_draws(["A", "B"], ["B", "A"], ["A"], ["C"], None)
    assert np.array_equal(both, again) and not warnings
    for samples, events in ((both, 8), (alone, 3), (other, 0), (total, 8)):
        assert stats.kstest(samples, stats.gamma(events + 0.5, scale=1e-3).cdf).pvalue > 0.01
    correlation = np.corrcoef([both, alone, other, total])[0]
    assert correlation == pytest.approx([1, 3 / math.sqrt(8.5 * 3.5), 0, 8 / 8.5], abs=0.02)


def test_an_overlap_that_is_not_known_is_warned_of():
    assert "by cause, place may count the same incidents" in rate_draws(["A"], ["north"])[1][0]


def test_the_other_branches_take_what_a_sampled_one_leaves():
    text = tree(1e-3, fails=uniform(0, 0.2)) + '[[outcome]]\nname = "calm"\n'
    assert percentiles(band(run_study(text), "outcome_probability", "calm")) == pytest.approx(
        [0.81, 0.9, 0.99], abs=1e-3
    )


def test_thr_and_the_chance_of_each_sil():
    results = run_study(DOORS.replace("uses_per_year = 1000", f"uses_per_year = {lognormal(1000, 10)}"))
    thr = stats.lognorm(sigma(10), scale=1e-6 / (1000 * 2 * 0.01 * 0.5))
    assert percentiles(band(results, "thr_per_hour")) == pytest.approx(thr.ppf(SHARES), rel=0.005)
    edges = [np.inf, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 0]
    assert list(results["result_probabilities"]["probability"]) == pytest.approx(-np.diff(thr.cdf(edges)), abs=1e-3)


def test_two_links_to_one_tree_take_the_same_draw():
    linked = Inputs(linked={"fans": run_study(tree(1e-3, fails=uniform(0.05, 0.15)) + '[[outcome]]\nname = "calm"\n')})
    accident = '{{ name = "{}", probability = {{ tree = "fans", outcome = "{}" }}, fatality_probability = 0.5 }}'.format
    head = DOORS.partition("accident = ")[0]
    twice = run_study(f"{head}accident = [{accident('a', 'disaster')}, {accident('b', 'disaster')}]", linked)
    assert percentiles(band(twice, "thr_per_hour")) == pytest.approx(
        1e-6 / 2000 / np.array([0.145, 0.1, 0.055]), rel=1e-3
    )
    assert twice["input_importance"]["input"].to_list() == ["fans: event[fans].branches.fail"]
    whole = run_study(f"{head}accident = [{accident('a', 'disaster')}, {accident('b', 'calm')}]", linked)
    assert percentiles(band(whole, "thr_per_hour")) == pytest.approx([1e-9] * 3)


def test_a_hazard_takes_its_functions_draw():
    head, _, accident = DOORS.replace("= 1000", f"= {uniform(500, 1500)}").partition("accident = ")
    hazards = (
        f'hazard = [{{ name = "a", accident = {accident.strip()} }}, {{ name = "b", accident = {accident.strip()} }}]'
    )
    uses = np.array([1450, 1000, 550])
    assert percentiles(band(run_study(head + hazards), "thr_per_hour")) == pytest.approx(1e-6 / 0.02 / uses, rel=1e-3)


@pytest.mark.parametrize(
    ("text", "old", "low", "high"),
    [
        (TUNNEL, "frequency_per_year = 0.01", 0.002, 0.018),
        (TUNNEL, "alarm_s = 200", 100, 300),
        (TUNNEL, "passengers = 40", 20, 60),
        (TUNNEL, "fatalities = 30", 20, 40),
        (ROOM, "peak_temperature_c = 200", 150, 250),
        (DOORS, "exposure_h = 1", 0.5, 1.5),
    ],
)
def test_a_swing_is_the_point_model_at_that_percentile(text, old, low, high):
    key = old.partition(" = ")[0]
    results = run_study("sampling.model_runs = 20\n" + text.replace(old, f"{key} = {uniform(low, high)}"))
    at_p95 = results["uncertain_inputs"]["p95"][0]
    assert at_p95 == pytest.approx(low + 0.95 * (high - low))
    # A distribution of no width has the point results for its figures.
    alone = text.replace(old, f"{key} = {uniform(at_p95 - 1e-9, at_p95 + 1e-9)}")
    if text is TUNNEL and key != "frequency_per_year":  # on the frequency, it needs no further runs of the model
        alone = text.replace(old, f"{key} = {at_p95:.12g}").replace("= 0.01 }", f"= {uniform(0.01, 0.01 + 1e-12)} }}")
    expected = run_study("sampling.model_runs = 20\n" + alone)["result_bands"]
    assert expected["p50"].to_list() == pytest.approx(expected["point"].to_list(), rel=1e-5)
    swings = results["input_importance"].join(expected, on=["quantity", "subject", "detail"])
    assert swings.height and swings["at_p95"].to_list() == pytest.approx(swings["point"].to_list(), rel=1e-5)


def test_the_sampling_error_is_that_of_the_model_runs():
    steps, text = [], "sampling.model_runs = 20\n" + ROOM.replace("= 200", f"= {uniform(20, 60)}")
    results = run_study(text, Inputs(progress=steps.append))
    never = chance(results, "damage_by_temperature")
    assert (never["probability"], never["probability_high"]) == pytest.approx((0, 1.96**2 / (20 + 1.96**2)), abs=1e-4)
    assert "rest on 20 runs" in " ".join(results["study_warnings"]["warning"])
    assert steps[-1] == "sampling, run 22 of 22"


def test_a_tunnels_widest_spacing_follows_the_frequency():
    text = TUNNEL.replace("= 0.01", f"= {lognormal(0.01, 100)}")
    bands = run_study(text)["result_bands"].filter(quantity="spacing_m")
    assert bands.select("p05", "p95").row(0) == (0, 600)


def test_sampling_can_be_skipped():
    text = tree(lognormal(1e-3, 3))
    assert "samplings" not in compute_study(parse_study(tomllib.loads(text), point_only=True), Inputs())
    off = run_study("sampling.samples = 0\n" + text)
    assert "samplings" not in off
    assert off["study_warnings"].filter(pl.col("warning").str.contains("turned off")).height == 1


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (tree('{ distribution = "normal", mean = 1e-3, sd = 1e-3 }'), "16% lies beyond"),
        ("sampling.seed = 3\n" + tree(1e-3), "nothing to sample"),
        (tree(lognormal(1e-3, 3, ", value = 1e-6")), "as 1e-06, outside the 5-95% range of its distribution, 0.000333"),
        (tree(lognormal(1e-3, 3, ', group = "a"')), 'is in the group "a", so nothing moves with it'),
    ],
)
def test_warnings(text, warning):
    assert warning in " ".join(run_study(text)["study_warnings"]["warning"])


@pytest.mark.parametrize(
    ("text", "problem"),
    [
        (tree('{ distribution = "lognormal", median = 1 }'), "frequency_per_year: a lognormal distribution takes"),
        (tree("{ median = 1, error_factor = 3 }"), "distribution is missing"),
        (tree('{ distribution = "normal", mean = 1, sdev = 3 }'), "sdev is not a known key"),
        (tree(lognormal(-1, 3)), "must be above 0"),
        (tree(uniform(2, 1)), "max must be above min"),
        (tree(uniform(-1, 1)), "min is -1, less than this key can be"),
        (tree(lognormal(1, 3, ", max = 0.5")), "its median, 1, is outside its range"),
        (tree('{ distribution = "normal", mean = 5, sd = 1, min = 13, value = 14 }'), "no values that it can take"),
        (tree(1, fails='{ distribution = "beta", mean = 0.1, sd = 1e-300 }'), "sd must be more than"),
        (tree(1, fails=uniform(0, 2)), "this key goes up to 1"),
        (tree(1, fails='{ distribution = "beta", mean = 0.1, sd = 0.4 }'), "sd is too large"),
        (tree(1, fails=uniform(0, 0.2)).replace("0.9", uniform(0.8, 1)), "no branch is left"),
        (tree(1).replace("5e-3", lognormal(5e-3, 2)), "takes no distribution"),
        ("sampling.samples = 200000\n" + tree(1), "at most 100000"),
        ("uncertainty.seed = 1\n" + tree(1), "under [sampling]"),
        (TUNNEL.replace("[200, 600]", f"[200, {uniform(500, 700)}]"), "spacings_m[2]: this key takes no"),
        (ROOM.replace("= 200", f"= {uniform(0, 200)}"), "Narrow the distribution, with min or max"),
        (f'kind = "rate"\nevents.count = 1\nexposure.amount = {uniform(1, 2)}', "takes no distribution"),
        ('kind = "rate"\nsampling.seed = 1', "no meaning in a rate study"),
    ],
)
def test_refusals(text, problem):
    with pytest.raises(StudyRefusedError) as refusal:
        run_study(text)
    assert problem in str(refusal.value)


def test_a_group_cannot_take_a_rates_draws_by_its_name():
    with pytest.raises(StudyRefusedError, match="has the name of a linked rate"):
        run_study(tree('{ rate = "fires" }', deaths=lognormal(10, 3, ', group = "fires"')), grouped_rates())


def test_more_samples_than_memory_holds_are_refused():
    outcomes = "".join(f"[[outcome]]\nwhen = {{ case = {at} }}\nfatalities = {at}\n" for at in range(1, 700))
    text = tree(lognormal(1e-3, 3)) + f'[[event]]\nname = "case"\nbranches = {[*range(1, 700)]}\n{outcomes}'
    with pytest.raises(StudyRefusedError, match="Set samples to at most"):
        run_study("sampling.samples = 100_000\n" + text)


def test_another_assessments_figures_are_no_inputs():
    text = 'reference.source = "a paper"\n' + TUNNEL.replace("= 0.01 }", f"= {lognormal(0.01, 3)} }}")
    fixed = run_study(text.replace("height_m = 7", "height_m = 7, reference_spacing_m = 200"))["samplings"][
        "fixed_keys"
    ]
    assert "height_m" in fixed[0]
    assert "reference" not in fixed[0]


def test_names_that_look_like_a_distributions_keys_stay_names():
    text = tree(1e-3).replace("fans", "distribution").replace("run =", "min =")
    assert run_study(text)["verdicts"]["ratio"][0] == pytest.approx(0.2)
