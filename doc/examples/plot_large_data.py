"""
Directions that are never all in memory
=======================================

A fit needs only a few sums from each chunk of a Dask array, so the rows may be spread
over a cluster, or read from disk on every pass. Here they are drawn afresh each time.
"""

# %%
# Half a million rows, in five chunks
# -----------------------------------
# A chunk must give the same rows whenever it is computed, so each has its own seed.
import dask
import dask.array as da
import matplotlib.pyplot as plt
from scipy.spatial.transform import Rotation

from sklearn_kent import KentMixture, StepwiseAICSelector, distributed
from sklearn_kent.plot import SelectionDisplay, SphereDisplay

axes = Rotation.from_euler("ZY", [[-80, 60], [10, 110], [90, 70]], degrees=True)
truth = KentMixture.from_parameters(
    [0.5, 0.3, 0.1, 0.1], [30, 60, 200], [10, 20, 0], axes.as_matrix()
)


@dask.delayed
def read_chunk(seed):
    return truth.sample(100_000, random_state=seed)[0]


X = da.concatenate(
    [da.from_delayed(read_chunk(seed), (100_000, 3), float) for seed in range(5)]
)

# %%
# Choose a mixture on all of them
# -------------------------------
# The result is an ordinary fitted selector. Only the picture uses a sample. The curve
# ends at three components: a fourth is tried, but is dropped once it meets all rows.
selector = distributed.fit(StepwiseAICSelector(max_components=4, random_state=0), X)
print("kappas:", selector.best_estimator_.kappas_.round(1))

_, (left, right) = plt.subplots(
    1, 2, figsize=(12, 3.8), width_ratios=[1, 2], layout="constrained"
)
SelectionDisplay.from_estimator(selector, relative=True, ax=left)
SphereDisplay.from_estimator(selector, X[::250].compute(), ax=right)
plt.show()

# %%
# The labels are lazy too: store them, or reduce them as here.
labels = distributed.predict(selector, X)
print("rows with each label:", da.bincount(labels, minlength=4).compute())
