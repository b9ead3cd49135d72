"""Stage 2, fit: the mixtures from which clusters may be made, ranked by evidence."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import chain

from sklearn_kent._clustering import settings
from sklearn_kent._clustering.evidence import Evidence
from sklearn_kent._core.parameters import Mixture
from sklearn_kent._search.local import LocalSearch
from sklearn_kent._search.settings import FINE, ROUGH


def shortlist(
    local: LocalSearch,
    evidence: Evidence,
    report: Callable[[Mixture, float], None],
    give_up: Callable[[Mixture], bool] | None = None,
) -> list[Mixture]:
    """The mixture with the most evidence, and then those that come close to it.

    If `give_up` says so of a mixture, the search ends with that one.

    On few rows, round and oval components are also tried apart. A search that starts
    with one oval across two clusters may never part them, and one that starts round
    may never draw in the rows that would pay for an oval.
    """
    if evidence.n_samples >= settings.FEW_SAMPLES:
        paths = [_leaps(local, evidence)]
    else:
        free = replace(local.family, oval_cost=0.0)
        families = local.family, replace(free, isotropic=True), free
        paths = [_steps(replace(local, family=each), evidence) for each in families]
    scored = []
    for mixture, score in chain(*paths):
        report(mixture, score)
        if give_up and give_up(mixture):
            return [mixture]
        scored.append((score, mixture))
    scored.sort(key=lambda pair: -pair[0])
    least = scored[0][0] - settings.CLOSE_ODDS
    return [mixture for score, mixture in scored if score >= least]


def _steps(local: LocalSearch, evidence: Evidence) -> Iterator[tuple[Mixture, float]]:
    """Add components until two in a row fail, and then take out those in excess."""
    mixture = Mixture.of_noise(local.family.axial)
    penalty = local.family.bic_cost(max(evidence.n_samples, 2))
    best, misses = evidence(mixture), 0
    yield mixture, best
    while misses < 2 and (fit := local.grow(mixture, penalty, len(local.sketch))):
        mixture, score = fit.mixture, evidence(fit.mixture)
        best, misses = max(best, score), 0 if score > best else misses + 1
        yield mixture, score
    while fit := local.shrink(mixture, penalty):
        mixture = fit.mixture
        yield mixture, evidence(mixture)


def _leaps(local: LocalSearch, evidence: Evidence) -> Iterator[tuple[Mixture, float]]:
    """Add all the components that pay, for as long as the evidence clearly rises.

    Grouping needs a good density and not the best, so EM stops early, and so does a
    search that has come down to single components that only polish the others.
    """
    local = replace(local, effort=FINE._replace(gain=ROUGH.gain))
    mixture, n_samples = Mixture.of_noise(local.family.axial), evidence.n_samples
    # That of a round component, as the gain of a move allows for its ovals already.
    penalty = bic = replace(local.family, isotropic=True).bic_cost(n_samples)
    score = evidence(mixture)
    yield mixture, score
    # `grow` tries more moves, and tries again if they collapse.
    while fit := local.leap(mixture, penalty) or local.grow(
        mixture, penalty, len(local.sketch)
    ):
        added, mixture = fit.mixture.size - mixture.size, fit.mixture
        to_beat = score + settings.CLOSE_ODDS
        if added == 1 and mixture.weights[-2] > settings.POLISH_SHARE:
            to_beat = score + settings.POLISH_GAIN * n_samples
        cost = evidence.cost(mixture)
        score = n_samples * fit.log_likelihood - cost
        yield mixture, score
        if score <= to_beat:
            return
        # Many small components that are alike cost less than by BIC.
        penalty = min(bic, (cost / mixture.size + settings.CLOSE_ODDS) / n_samples)
