import numpy as np
import pytest
from numpy.testing import assert_allclose

from sklearn_kent._core.parameters import Family
from sklearn_kent._search import moves
from sklearn_kent._search.neighborhoods import Neighborhoods
from tests.search.scenes import FAMILY, MEANS, fitted, joined, sketch_of, with_twin


def best(options):
    return max(options, key=lambda move: move.gain)


@pytest.mark.parametrize("axial", [False, True])
def test_the_gain_of_a_move_is_that_of_the_mixture_it_makes(axial):
    sketch, mixture = sketch_of(axial), fitted(axial).take(np.arange(2))
    evaluator = moves.MoveEvaluator(sketch, mixture, Family(axial))
    third = fitted(axial).components[2:]
    insertions = evaluator.insertions(np.array([0.1]), third)
    before = sketch.rows.expect(mixture).log_likelihood
    for move in insertions + evaluator.splits() + evaluator.merges():
        after = sketch.rows.expect(moves.apply(mixture, [move])).log_likelihood
        assert move.gain == pytest.approx(after - before, abs=1e-9)


def test_the_best_split_parts_a_component_that_covers_two_clusters():
    move = best(moves.MoveEvaluator(sketch_of(), joined(), FAMILY).splits())
    assert list(move.removed) == [1]
    assert set((move.components.means @ MEANS.T).argmax(axis=1)) == {0, 1}


def test_the_best_merge_and_deletion_remove_a_twin():
    evaluator = moves.MoveEvaluator(sketch_of(), with_twin(), FAMILY)
    assert set(best(evaluator.merges()).removed) == {0, 3}
    assert best(evaluator.deletions()).removed[0] in (0, 3)


def test_moves_on_other_clusters_do_not_overlap():
    evaluator = moves.MoveEvaluator(sketch_of(), fitted(), FAMILY)
    splits, deletions = evaluator.splits(), evaluator.deletions()
    assert moves.spread_out(splits, 6, 0.01) == splits
    assert moves.spread_out([splits[0], deletions[0]], 2, 1) == splits[:1]
    assert moves.spread_out(splits + deletions, 6, 0.2) == splits


@pytest.mark.parametrize("axial", [False, True])
def test_neighbourhoods_point_to_the_cluster_that_a_mixture_lacks(axial):
    sketch, mixture = sketch_of(axial), fitted(axial).take(np.arange(2))
    cells = Neighborhoods(sketch, Family(axial), np.random.default_rng(0))
    nothing = np.zeros(len(cells.components), dtype=bool)
    index, _ = cells.most_promising(sketch.rows.log_density(mixture), 1, nothing)
    small = index[(cells.members @ np.ones(len(sketch)))[index] < 50]
    assert len(small) > 2
    assert np.abs(cells.components[small].means @ MEANS[2]).min() > 0.95
    assert not len(cells.most_promising(np.zeros(len(sketch)), 1, ~nothing)[0])


def test_each_layer_of_neighbourhoods_shares_out_the_rows():
    cells = Neighborhoods(sketch_of(), FAMILY, np.random.default_rng(0))
    members = cells.members @ np.eye(len(sketch_of()))
    for layer in cells.members.layers:
        assert_allclose(members[layer].sum(axis=0), 1)
    assert 5 <= members.sum(axis=1).min() < 10
