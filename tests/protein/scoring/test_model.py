import copy
import json
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal
from scipy import integrate, stats
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.model_selection import GridSearchCV, GroupKFold

from benchmarks.protein_model import baseline_scores, noisy_bonds
from sklearn_kent import KentMixture, StepwiseAICSelector
from sklearn_kent.datasets import load_hydrogen_bonds
from sklearn_kent.protein import HydrogenBondModel, hydrogen_bonds
from tests.protein.structures import ALPHA, STRAND, pdb_text, peptide
from tests.stored import FOLDER

# One component from a given start: a fit in milliseconds.
QUICK = KentMixture(uniform=True, means_init=[[0, 1, 0]])


def table(delta, psi=90, chi=0, ss_acceptor="helix", ss_donor="helix", theta=160):
    values = np.atleast_1d(delta), psi, chi, ss_acceptor, ss_donor, theta
    columns = np.broadcast_arrays(*values)
    names = "delta", "psi", "chi", "ss_acceptor", "ss_donor", "theta"
    return pd.DataFrame(dict(zip(names, map(np.ravel, columns), strict=True)))


@pytest.fixture(scope="module")
def bonds():
    """Helix bonds that bend as they lengthen, sheet bonds that do not, a few others."""
    rng = np.random.default_rng(0)
    delta = rng.normal(2, 0.2, 600)
    helix = table(delta, rng.normal(90 - 60 * (delta - 2), 8), rng.normal(0, 8, 600))
    angles = rng.normal([[90], [20]], 10, (2, 250))
    others = table(rng.normal(0.3, 0.3, 250) ** 2, *angles, "sheet", "sheet")
    others.loc[230:, "ss_donor"] = "loop"
    bonds = pd.concat([helix, others], ignore_index=True)
    return bonds.assign(
        entry=np.resize(["NA", "1e10", "007"], len(bonds)),
        theta=180 - rng.rayleigh(12, len(bonds)),
        separation=8,
    )


@pytest.fixture(scope="module")
def model(bonds):
    return HydrogenBondModel(QUICK, n_shells=4).fit(bonds)


@pytest.mark.parametrize(
    "pair", [("helix", "helix"), ("sheet", "sheet"), ("loop", "loop")]
)
def test_the_density_integrates_to_one(model, pair):
    cosines, weights = np.polynomial.legendre.leggauss(36)
    psi, chi = np.meshgrid(np.degrees(np.arccos(cosines)), np.arange(-180, 180, 6))
    # Equal steps in u cover every length, most finely near zero.
    u = np.linspace(0, 1 - 1e-9, 121)[:, np.newaxis, np.newaxis]
    grid = table(u**2 / (1 - u), psi, chi, *pair)
    density = np.exp(model.score_samples(grid)).reshape(len(u), *psi.shape)
    of_length = density.sum(axis=1) @ weights * np.radians(6)
    u = u.ravel()
    total = integrate.trapezoid(of_length * u * (2 - u) / (1 - u) ** 2, u)
    assert total == pytest.approx(1, abs=2e-4)


def test_the_density_is_near_the_one_that_made_the_data(bonds, model):
    helix = bonds[:600]
    in_angles = (
        stats.norm.logpdf(helix.delta, 2, 0.2)
        + stats.norm.logpdf(helix.psi, 90 - 60 * (helix.delta - 2), 8)
        + stats.norm.logpdf(helix.chi, 0, 8)
    )
    area = np.sin(np.radians(helix.psi)) * np.radians(1) ** 2
    # Ignoring the bend would cost log(hypot(8, 12) / 8) = 0.59.
    assert model.score(helix) == pytest.approx(
        np.mean(in_angles - np.log(area)), abs=0.2
    )


def test_the_likeliest_direction_follows_the_length(model):
    psi = np.arange(60, 120)
    best = [
        psi[model.score_samples(table(delta, psi)).argmax()] for delta in (1.75, 2.25)
    ]
    assert_allclose(best, [105, 75], atol=3)


def test_every_length_has_a_finite_score(model):
    lengths = [0, 1e-300, 10, 1e3, 1e200, np.finfo(float).max]
    scores = model.score_samples(table(lengths, psi=0))
    assert np.isfinite(scores).all()
    assert np.isfinite(model.report(table(lengths, theta=0)).log_odds).all()
    assert (np.diff(scores[2:]) < 0).all()


def test_shells_are_as_many_as_the_bonds_allow(model):
    sizes = {group: len(shells) for group, shells in model.mixtures_.items()}
    assert sizes == {"pooled": 4, ("helix", "helix"): 4, ("sheet", "sheet"): 2}
    assert list(model.n_bonds_.values()) == [850, 600, 230]


@pytest.mark.parametrize(
    "pair", [("sheet", "loop"), ("loop", "helix")], ids=["rare", "unseen"]
)
def test_a_pair_without_enough_bonds_is_scored_as_all_bonds_are(bonds, model, pair):
    as_one_pair = bonds.assign(ss_acceptor=pair[0], ss_donor=pair[1])
    pooled = clone(model).fit(as_one_pair)
    assert_allclose(model.score_samples(as_one_pair), pooled.score_samples(as_one_pair))


def test_structures_are_ranked_by_their_mean_score(bonds, model):
    ranking, scores = model.score_structures(bonds), model.score_samples(bonds)
    assert set(ranking.index) == {"NA", "1e10", "007"}
    assert ranking.score.is_monotonic_decreasing
    for entry, row in ranking.iterrows():
        assert row.score == pytest.approx(scores[bonds.entry == entry].mean())
        assert row.n_bonds == (bonds.entry == entry).sum()


def test_the_expected_score_depends_on_secondary_structure_alone(bonds, model):
    helix = bonds[:600].assign(entry="a")
    ranking = model.score_structures(
        pd.concat([helix, helix.assign(entry="b", chi=90)])
    )
    assert_allclose(ranking.expected_score, model.score(helix))


def test_no_bonds_give_no_scores(bonds, model):
    assert model.score_samples(bonds[:0]).shape == (0,)
    assert model.score_structures(bonds[:0]).shape == (0, 4)
    with pytest.raises(ValueError, match="X has no bonds"):
        model.score(bonds[:0])


def test_the_order_and_container_of_the_rows_do_not_matter(bonds, model):
    columns = {name: values.to_numpy()[::-1] for name, values in bonds.items()}
    scores = clone(model).fit(columns).score_samples(columns)
    assert_allclose(scores[::-1], model.score_samples(bonds))


def test_results_come_from_the_fit_and_not_from_later_parameters(bonds, model):
    changed = copy.deepcopy(model)
    changed.set_params(n_shells=1, min_bonds=5000, estimator__axial=True)
    assert_frame_equal(changed.report(bonds), model.report(bonds))
    assert_frame_equal(changed.score_structures(bonds), model.score_structures(bonds))


def test_an_absurd_number_of_shells_is_refused(bonds):
    with pytest.raises(ValueError, match="shells is 850, but the limit is 500"):
        HydrogenBondModel(n_shells=10**9, min_bonds=2).fit(pd.concat([bonds] * 2))


def test_the_odds_of_chance_contacts_average_one():
    """So both densities, of bonds and of chance, are normalised on one measure."""
    rng = np.random.default_rng(0)
    # Broad bonds, which enough of the contacts resemble.
    delta, psi, chi = rng.normal([[2], [90], [0]], [[0.15], [20], [40]], (3, 1000))
    broad = table(delta, psi, chi, theta=180 - rng.rayleigh(25, 1000))
    model = HydrogenBondModel(QUICK, n_shells=1).fit(broad)
    # N is at the origin and H at z = 1. O is anywhere within 3.5 Å of N.
    to_oxygen = rng.uniform(-3.5, 3.5, (500_000, 3))
    to_oxygen = to_oxygen[np.linalg.norm(to_oxygen, axis=1) < 3.5] - [0, 0, 1]
    delta = np.linalg.norm(to_oxygen, axis=1)
    contacts = table(
        delta,
        psi=np.degrees(np.arccos(rng.uniform(-1, 1, len(delta)))),
        chi=rng.uniform(-180, 180, len(delta)),
        theta=np.degrees(np.arccos(-to_oxygen[:, 2] / delta)),
    )
    odds = np.exp(model.report(contacts).log_odds)
    assert odds.sem() < 0.03
    assert odds.mean() == pytest.approx(1, abs=3 * odds.sem())


def test_a_report_starts_with_the_spoilt_bonds(bonds, model):
    helix = bonds[:600].copy()
    helix.loc[7, "theta"], helix.loc[8, "chi"], helix.loc[9, "delta"] = 90, 120, 3.2
    report = model.report(helix)
    assert set(report.index[:3]) == {7, 8, 9}
    assert (report.percentile[:3] < 0.5).all()
    assert_frame_equal(report.sort_index()[list(helix)], helix)


def test_a_percentile_counts_the_fitted_bonds_of_the_same_kind(bonds, model):
    for kind in bonds[:600], bonds[600:830]:
        shares = np.linspace(0, 100, len(kind))
        assert_allclose(model.report(kind).percentile, shares, atol=0.1)


def test_the_total_misses_lost_bonds_and_sees_bent_ones(bonds, model):
    whole = bonds[:40].assign(entry="whole")
    best_half = model.report(whole)[20:].assign(entry="half")
    scores = model.score_structures(
        pd.concat([whole, best_half, whole.assign(entry="bent", theta=110)])
    )
    assert scores.score["half"] > scores.score["whole"]
    assert scores.score["bent"] == pytest.approx(scores.score["whole"])
    assert scores.total_score.idxmax() == "whole"
    odds = np.exp(model.report(whole).log_odds)
    # A separation of 8 is four times the least, and 4 ** 1.5 = 8.
    assert scores.total_score["whole"] == pytest.approx(np.log1p(8 * odds).sum())


@pytest.mark.parametrize("models", ["first", "all"])
def test_a_structure_with_no_bonds_gets_the_last_row(model, tmp_path, models):
    (tmp_path / "a").write_text(pdb_text(peptide([STRAND] * 20)))
    for name in "bc":
        (tmp_path / name).write_text(pdb_text(peptide([ALPHA] * 20)))
    with pytest.warns(UserWarning, match="a gives no bonds"):
        bonds = hydrogen_bonds(tmp_path, models=models)
    scores = model.score_structures(bonds)
    assert list(scores.index.get_level_values("entry")) == ["b", "c", "a"]
    assert scores.index.nlevels == (2 if models == "all" else 1)
    assert scores[["n_bonds", "total_score"]].iloc[-1].tolist() == [0, 0]
    assert (scores.score - scores.expected_score).iloc[-1] == -np.inf
    assert len(model.score_structures(bonds[bonds.entry == "b"])) == 1

    named = model.score_structures(bonds.to_dict("list"), entries=scores.index)
    assert_frame_equal(named, scores)
    assert len(model.score_structures(bonds[:0], entries=scores.index)) == 3


def test_a_selection_of_models_gets_no_row_for_the_others(model, bonds_of):
    frames = [
        pdb_text(peptide([shape] * 20), "END") for shape in (ALPHA, ALPHA, STRAND)
    ]
    with pytest.warns(UserWarning, match="no bonds in model 3"):
        bonds = bonds_of("".join(frames), models="all")
    assert len(model.score_structures(bonds)) == 3
    assert list(model.score_structures(bonds.query("model == 1")).index) == [
        ("entry", 1)
    ]


def test_an_ensemble_joined_to_a_single_structure_keeps_its_models(bonds, model):
    one = bonds[:40].assign(entry="a")
    joined = pd.concat([one.assign(entry="native"), one.assign(model=1)])
    scores = model.score_structures(pd.concat([joined, one.assign(model=2)]))
    assert scores.n_bonds.tolist() == [40, 40, 40]
    assert_allclose(scores.total_score, model.score_structures(one).total_score["a"])


def test_without_theta_the_total_comes_with_a_warning(bonds, model):
    bare = bonds.drop(columns="theta")
    with pytest.warns(UserWarning, match="total_score .* X has no column 'theta'"):
        scores = model.score_structures(bare)
    with pytest.warns(UserWarning, match="fitted without the angle theta"):
        other = copy.deepcopy(model).fit(bare).score_structures(bonds)
    assert_frame_equal(scores, other)
    assert np.isfinite(scores).all(axis=None)


def test_without_separations_the_total_is_that_of_the_least(bonds, model):
    with pytest.warns(UserWarning, match="X has no column 'separation'"):
        scores = model.score_structures(bonds.drop(columns="separation"))
    assert_frame_equal(scores, model.score_structures(bonds.assign(separation=2)))


def test_a_model_of_format_1_scores_as_it_did_and_says_what_it_lacks(bonds):
    path = FOLDER / "format_1" / "HydrogenBondModel.pickle"
    old = pickle.loads(pickle.dumps(pickle.loads(path.read_bytes())))
    pair = table([1.9, 2.4], [150, 110], [-90, 60], "loop", ["loop", "helix"])
    with pytest.warns(UserWarning, match=r"total_score .* sklearn-kent 1\.0\. Fit it"):
        scores = old.score_structures(pair.assign(entry=["a", "b"])).sort_index()
    assert_allclose(scores.score, json.loads(path.with_suffix(".json").read_text()))
    assert np.isfinite(scores).all(axis=None)
    with pytest.raises(ValueError, match=r"can give no report\. Fit it again"):
        old.report(pair)
    assert len(old.fit(bonds[:100]).report(pair)) == 2


def test_a_model_of_format_2_reports_as_it_did(bonds):
    old = pickle.loads((FOLDER / "format_2" / "HydrogenBondModel.pickle").read_bytes())
    report = old.report(bonds.assign(separation=np.resize([2, 4], len(bonds))))
    assert report.log_odds.is_monotonic_increasing
    assert_array_equal(report.percentile, old.report(bonds).percentile)


def test_equal_lengths_can_be_fitted(bonds, model):
    same = bonds.assign(delta=2.0)
    assert np.isfinite(clone(model).fit(same).score_samples(bonds)).all()


def test_a_default_fit_is_reproducible_and_pickles_only_public_classes(bonds):
    first, second = (HydrogenBondModel(random_state=0).fit(bonds[:100]) for _ in "12")
    stored = pickle.dumps(first)
    assert b"sklearn_kent._" not in stored
    assert b"protein._" not in stored
    assert_array_equal(
        pickle.loads(stored).score_samples(bonds), second.score_samples(bonds)
    )


def test_a_search_over_held_out_proteins_finds_that_length_matters(bonds):
    search = GridSearchCV(
        HydrogenBondModel(QUICK), {"n_shells": [1, 3]}, cv=GroupKFold(2)
    )
    assert search.fit(bonds, groups=bonds.entry).best_params_ == {"n_shells": 3}


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda bonds: bonds[:99], "99 bonds, but min_bonds=100"),
        (lambda bonds: bonds.drop(columns="chi"), "column named 'chi'"),
        (lambda bonds: np.eye(3), "ndarray, needs one column named 'delta'"),
        (lambda bonds: "1abc.pdb", "result of hydrogen_bonds"),
        (lambda bonds: bonds.assign(delta=-1), "Row 0 of X has delta = -1"),
        (lambda bonds: bonds.assign(delta=np.inf), "delta = inf"),
        (lambda bonds: bonds.assign(psi=np.nan), "psi = nan"),
        (lambda bonds: bonds.assign(psi=-5), "from 0 to 180"),
        (lambda bonds: bonds.assign(theta=181), "theta = 181"),
        (lambda bonds: bonds.assign(chi="left"), "'chi' of X must hold numbers"),
        (lambda bonds: bonds.assign(delta=bonds.delta / 10), "in nanometres"),
        (lambda bonds: bonds[:600].assign(delta=bonds.delta * 100), "in picometres"),
        (lambda bonds: bonds.assign(theta=np.radians(bonds.theta)), "theta .* radians"),
        (
            lambda bonds: bonds.assign(
                psi=bonds.psi.mask(bonds.entry == "007", np.radians(bonds.psi))
            ),
            "In 007, every psi .* radians",
        ),
        (lambda bonds: {**bonds, "chi": [0]}, "equally long"),
    ],
)
def test_a_bad_table_is_refused_with_the_cause(bonds, spoil, message):
    with pytest.raises(ValueError, match=message):
        HydrogenBondModel().fit(spoil(bonds))


def test_chi_alone_in_radians_is_scored_with_a_warning(bonds, model):
    with pytest.warns(UserWarning, match="every chi .* radians") as caught:
        model.score(bonds.assign(chi=np.radians(bonds.chi)))
    assert caught[0].filename == __file__
    model.score(bonds[:3].assign(chi=[-2, 0, 3]))  # a few may be that small in degrees


def test_an_unknown_secondary_structure_is_pooled_with_a_warning(model):
    with pytest.warns(UserWarning, match="'ss_donor' of X holds 'H'") as caught:
        score = model.score(table(2, ss_donor="H"))
    assert caught[0].filename == __file__
    assert score == model.score(table(2, ss_donor="loop"))


def test_a_failed_fit_does_not_look_fitted(bonds):
    model = HydrogenBondModel(KentMixture(n_components=-1))
    with pytest.raises(ValueError, match="n_components"):
        model.fit(bonds)
    with pytest.raises(NotFittedError):
        model.score_samples(bonds)


@pytest.fixture(scope="module")
def real():
    """A quarter of the proteins, a model of them, and the other three quarters."""
    bonds = load_hydrogen_bonds(as_frame=True).bonds
    is_training = bonds.entry.factorize()[0] % 4 == 0
    estimator = StepwiseAICSelector(max_components=2)
    model = HydrogenBondModel(estimator, n_shells=3, random_state=0)
    return bonds[is_training], model.fit(bonds[is_training]), bonds[~is_training]


def test_held_out_proteins_are_likelier_than_under_one_pooled_mixture(real):
    train, model, test = real
    pooled = StepwiseAICSelector(patience=1, random_state=0)
    assert model.score(test) > baseline_scores(train, test, pooled).mean()


@pytest.mark.parametrize("deviation", [0.2, 0.5])
def test_real_structures_rank_above_noisy_copies(real, data_dir, deviation):
    _, model, test = real
    entries = test.entry.unique()[:10]
    paths = [data_dir / "proteins" / "top100H" / f"{entry}.gz" for entry in entries]
    copies = noisy_bonds(paths, deviation, np.random.default_rng(0))
    scores = [model.score_structures(t).score[entries] for t in (test, copies)]
    assert np.mean(scores[0] > scores[1]) >= 0.95
