import pickle
from itertools import product

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from pandas.testing import assert_frame_equal
from scipy.spatial import KDTree

from sklearn_kent import KentMixture
from sklearn_kent.datasets import load_hydrogen_bonds
from sklearn_kent.protein import HydrogenBondModel
from tests.stored import FOLDER

HELIX = {"ss_acceptor": "helix", "ss_donor": "helix"}
TOLERANCES = pd.Series({"delta": 0.03, "psi": 2, "chi": 2, "theta": 2})
NAMES = list(TOLERANCES.index)


def quick_model(bonds):
    return HydrogenBondModel(KentMixture(), n_shells=1, random_state=0).fit(bonds)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("acceptor", "donor"), [*product(["helix", "sheet", "loop"], repeat=2)]
)
def test_simulated_bonds_are_like_real_ones(default_model, good, acceptor, donor, seed):
    real = good[(good.ss_acceptor == acceptor) & (good.ss_donor == donor)]
    drawn = default_model.sample(
        5000, ss_acceptor=acceptor, ss_donor=donor, random_state=seed
    )
    assert default_model.score(drawn) == pytest.approx(
        default_model.score(real), abs=0.25
    )
    real, drawn = real[NAMES], drawn[NAMES]
    assert (abs(drawn.median() - real.median()) < TOLERANCES).all()
    assert drawn.clip(real.min() - 1e-9, real.max() + 1e-9, axis=1).equals(drawn)
    assert_allclose(drawn.corr("spearman"), real.corr("spearman"), atol=0.1)


def test_angles_follow_the_length_as_in_real_bonds(default_model, good):
    real = good.query("ss_acceptor == ss_donor == 'helix'")
    drawn = default_model.sample(20_000, **HELIX)
    edges = [1.7, 1.9, 2.0, 2.1, 2.3, 2.6, 3.0, 3.6]
    medians = (
        t.groupby(pd.cut(t.delta, edges), observed=True)[["psi", "theta"]].median()
        for t in (drawn, real)
    )
    assert_allclose(*medians, atol=2)


def test_the_draws_are_about_as_far_from_real_bonds_as_those_are_apart(
    default_model, good
):
    real = good.query("ss_acceptor == ss_donor == 'helix'")[NAMES] / TOLERANCES
    drawn = default_model.sample(20_000, **HELIX)[NAMES] / TOLERANCES
    to_drawn, _ = KDTree(real).query(drawn)
    to_real, _ = KDTree(real).query(real, k=[2])
    assert to_drawn.min() > 0
    assert np.median(to_drawn) == pytest.approx(np.median(to_real), rel=0.3)
    assert not drawn.duplicated().any()


def test_bonds_drawn_one_at_a_time_are_bent_if_they_are_long(default_model, good):
    real = good.query("ss_acceptor == 'helix' and ss_donor == 'sheet'")
    drawn = pd.concat(
        default_model.sample(ss_acceptor="helix", ss_donor="sheet", random_state=seed)
        for seed in range(200)
    )
    expected = real.delta.corr(real.theta)
    assert drawn.delta.corr(drawn.theta) == pytest.approx(expected, abs=0.1)


def test_a_model_of_other_bonds_draws_those():
    rng = np.random.default_rng(0)
    bonds = pd.DataFrame(
        {
            "delta": rng.uniform(2.4, 2.6, 1000),
            "psi": rng.uniform(20, 40, 1000),
            "chi": rng.uniform(170, 200, 1000),  # across the cut at 180
        }
    )
    drawn = quick_model(bonds.assign(**HELIX)).sample(2000, **HELIX)
    assert "theta" not in drawn
    # Interpolation bridges the gap between the two ends with one bond's share.
    assert (~drawn.chi.abs().between(160, 180)).sum() <= 3
    assert (drawn.chi < 0).mean() == pytest.approx(2 / 3, abs=0.05)
    assert_allclose(drawn[["delta", "psi"]].median(), [2.5, 30], rtol=0.03)


def test_a_seed_fixes_the_draws(default_model):
    first, second, other = (
        default_model.sample(5, **HELIX, random_state=seed) for seed in (1, 1, 2)
    )
    assert_frame_equal(first, second)
    assert not first.equals(other)
    assert len(default_model.report(default_model.sample(**HELIX))) == 1


@pytest.mark.parametrize("n_bonds", [0, 1, 9])
def test_a_pair_with_too_few_bonds_is_drawn_from_all_with_a_warning(good, n_bonds):
    sheets = good.query("ss_acceptor == ss_donor == 'sheet'")[:200]
    helices = good.query("ss_acceptor == ss_donor == 'helix'")[:n_bonds]
    bonds = pd.concat([sheets, helices])
    with pytest.warns(UserWarning, match="Too few helix-helix bonds") as caught:
        drawn = quick_model(bonds).sample(1000, **HELIX)
    assert caught[0].filename == __file__
    assert drawn.chi.median() == pytest.approx(bonds.chi.median(), abs=2)


@pytest.mark.parametrize("written", [1, 2, 3])
def test_a_model_of_an_earlier_release_asks_to_be_fitted_again(good, written):
    path = FOLDER / f"format_{written}" / "HydrogenBondModel.pickle"
    old = pickle.loads(path.read_bytes())
    with pytest.raises(ValueError, match=r"kept no bonds .* Fit it again"):
        old.sample(**HELIX)
    stored = pickle.dumps(old.fit(good[:300]))
    assert_frame_equal(pickle.loads(stored).sample(5, **HELIX), old.sample(5, **HELIX))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ss_donor": "H"}, "each must be one of"),
        ({"n_samples": 0}, "n_samples"),
        ({"n_samples": 10**12}, "the limit is"),
    ],
)
def test_a_bad_request_is_refused(default_model, options, message):
    with pytest.raises(ValueError, match=message):
        default_model.sample(**HELIX | options)


def test_a_stored_model_of_format_4_draws_bonds_like_those_it_was_fitted_to():
    old = pickle.loads((FOLDER / "format_4" / "HydrogenBondModel.pickle").read_bytes())
    bonds = load_hydrogen_bonds(as_frame=True).bonds[:300]
    own = bonds.query("ss_acceptor == 'helix' and ss_donor == 'helix'")
    drawn = old.sample(2000, **HELIX)
    assert drawn.delta.median() == pytest.approx(own.delta.median(), abs=0.03)
