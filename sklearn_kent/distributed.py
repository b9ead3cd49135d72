"""Kent mixtures on Dask arrays, which may be larger than any one machine."""

from __future__ import annotations

from copy import deepcopy
from typing import Any, TypeVar

from sklearn.base import BaseEstimator, clone
from sklearn.utils import get_tags

from sklearn_kent._base.chunked_steps import fit_steps, label_lazily, transform_lazily
from sklearn_kent._base.chunks import as_dask_array, open_chunks
from sklearn_kent._base.mixture import MixtureEstimator
from sklearn_kent._base.wrapping import fitted_model, unwrap
from sklearn_kent._checks.columns import check_order, column_names, record_columns
from sklearn_kent._mixture.estimator import KentMixture

__all__ = ["fit", "fit_mixture", "predict"]

_Estimator = TypeVar("_Estimator", bound=BaseEstimator)


def fit(estimator: _Estimator, X: Any, sample_weight: Any = None) -> _Estimator:
    """Fit a mixture, a selector or a clustering to a Dask array.

    This is the estimator's own ``fit``, on the current Dask scheduler. Each
    iteration of EM is one pass over the chunks, and each chunk returns nine numbers
    for each component. Nothing is persisted: call ``X.persist()`` first if it fits.

    Parameters
    ----------
    estimator : KentMixture, StepwiseAICSelector or KentClustering
        The model and its settings. It is left as it is. It may end a Pipeline whose
        other steps are frozen or, like ``AnglesToVectors`` and ``Normalizer``, need
        no fit. They run on each chunk in every pass. A frozen step is not refitted.
    X : Dask array or data frame of shape (n_samples, n_features)
        Unit vectors, or what the Pipeline takes, in any chunks.
    sample_weight : dask.array.Array or array-like of shape (n_samples,), default=None
        How much each row counts.

    Returns
    -------
    fitted : estimator
        A fitted copy of `estimator`. :func:`predict` gives its labels.

    Notes
    -----
    On Linux, Dask's workers hand every freed buffer back to the system, which can slow
    a pass. To avoid that, set ``MALLOC_TRIM_THRESHOLD_`` to ``2**26`` and
    ``MALLOC_MMAP_THRESHOLD_`` to ``2**24`` in Dask's
    ``distributed.nanny.pre-spawn-environ`` before you start the cluster.

    Examples
    --------
    >>> import dask.array as da
    >>> from sklearn_kent import StepwiseAICSelector, distributed
    >>> from sklearn_kent.datasets import make_paper_case
    >>> X = da.from_array(make_paper_case(2, random_state=0)[0], chunks=(500, 3))
    >>> distributed.fit(StepwiseAICSelector(random_state=0), X).n_components_
    5
    """
    _check_steps(estimator)
    fitted, names = deepcopy(estimator), column_names(X)
    *leading, (final, frozen) = unwrap(fitted)
    final._validate_params()
    X = as_dask_array(X, measure=True)
    if leading:
        given, names = names, fit_steps(leading, X, names)
        X = transform_lazily(leading, X, given, quiet=True)
    if not frozen:
        record_columns(final, names)
        with open_chunks(X, sample_weight) as chunks:
            final.__kent_fit__(chunks)
    return fitted


def fit_mixture(
    estimator: KentMixture, X: Any, sample_weight: Any = None
) -> KentMixture:
    """Fit a Kent mixture to a Dask array. This is :func:`fit`, by its older name.

    Parameters
    ----------
    estimator : KentMixture
        The model and its settings. It is left as it is.
    X : dask.array.Array of shape (n_samples, 3)
        Unit vectors, in any chunks.
    sample_weight : dask.array.Array or array-like of shape (n_samples,), default=None
        How many times each row counts.

    Returns
    -------
    mixture : KentMixture
        A fitted copy of `estimator`.

    Examples
    --------
    >>> import dask.array as da
    >>> from sklearn_kent import KentMixture
    >>> from sklearn_kent.datasets import make_paper_case
    >>> from sklearn_kent.distributed import fit_mixture
    >>> X = da.from_array(make_paper_case(2, random_state=0)[0], chunks=(500, 3))
    >>> fit_mixture(KentMixture(5, random_state=0), X).weights_.round(2)
    array([0.37, 0.19, 0.15, 0.15, 0.15])
    """
    return fit(estimator, X, sample_weight)


def predict(estimator: BaseEstimator, X: Any) -> Any:
    """Label the rows of a Dask array, lazily.

    Parameters
    ----------
    estimator : KentMixture, StepwiseAICSelector or KentClustering
        A fitted estimator, alone or at the end of a Pipeline or a search.
    X : Dask array or data frame of shape (n_samples, n_features)
        Unit vectors, or what the Pipeline takes, in any chunks. They are checked when
        the labels are computed.

    Returns
    -------
    labels : dask.array.Array of shape (n_samples,)
        What the estimator's ``predict`` gives now, even if it is refitted before they
        are computed.

    Examples
    --------
    >>> import dask.array as da
    >>> from sklearn_kent import KentMixture
    >>> from sklearn_kent.datasets import make_paper_case
    >>> from sklearn_kent.distributed import predict
    >>> X, _ = make_paper_case(2, random_state=0)
    >>> mixture = KentMixture(5, random_state=0).fit(X)
    >>> labels = predict(mixture, da.from_array(X, chunks=(500, 3)))
    >>> labels.chunks
    ((500, 500, 350),)
    >>> bool((labels.compute() == mixture.predict(X)).all())
    True
    """
    estimator = deepcopy(estimator)  # a later refit must not change the labels
    fitted_model(estimator)  # refuses what has none
    *leading, (final, _) = unwrap(estimator)
    _check_model(final)
    names, X = column_names(X), as_dask_array(X, measure=False)
    if leading:
        X = transform_lazily(leading, X, names)
    else:
        check_order(names, getattr(final, "feature_names_in_", None))
    return label_lazily(final, X)


def _check_steps(estimator: Any) -> None:
    """Refuse what cannot be fitted by chunks."""
    # A search would be opened if it were fitted, and is not in a clone.
    is_wrapper = hasattr(estimator, "steps") or hasattr(estimator, "best_estimator_")
    steps = unwrap(clone(estimator) if is_wrapper else estimator)
    _check_model(steps[-1].estimator if steps else estimator)
    for step, frozen in steps[:-1]:
        if get_tags(step).requires_fit and not frozen:
            raise TypeError(
                f"The Pipeline's {type(step).__name__} must be fitted to all rows, "
                "which cannot be done by chunks. Fit it to a sample, and wrap it in "
                "sklearn.frozen.FrozenEstimator."
            )


def _check_model(estimator: Any) -> None:
    if not isinstance(estimator, MixtureEstimator):
        raise TypeError(
            f"estimator is a {type(estimator).__name__}, but must be a KentMixture, a "
            "StepwiseAICSelector or a KentClustering, or a Pipeline that ends in one. "
            "For one distribution, use KentMixture(1)."
        )
