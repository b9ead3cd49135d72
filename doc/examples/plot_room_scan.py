"""
Components and clusters in a room scan
======================================

A laser scan of a room gives a normal vector at each point. The floor, the ceiling and
four walls should make six groups. But no wall is exactly a Kent distribution, and
furniture adds clutter, so a mixture needs many more than six components.
"""

# %%
# The normals
# -----------
# If ``SKLEARN_KENT_DATA`` names a folder with ``directions/room_scan_normals.csv``, the
# normals are those of a real scan (from the Point Cloud Library's ``room_scan1.pcd``).
# Otherwise the room is simulated. The figure's title says which.
import os
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from sklearn.preprocessing import normalize

from sklearn_kent import KentClustering, StepwiseAICSelector
from sklearn_kent.plot import SphereDisplay


def simulate_room(rng):
    """Six planes with heavy-tailed errors, the creases between them, and clutter."""
    planes = np.repeat(
        np.vstack([np.eye(3), -np.eye(3)]), [500, 900, 1200, 300, 600, 3000], axis=0
    )
    errors = rng.standard_t(2.5, planes.shape) * np.radians(1.5)
    first, second = rng.choice(planes, (2, 400))
    creases = first + rng.random((400, 1)) * second + rng.normal(0, 0.03, (400, 3))
    return np.vstack([planes + errors, creases, rng.normal(size=(1100, 3))])


path = Path(os.environ.get("SKLEARN_KENT_DATA", ""), "directions/room_scan_normals.csv")
if path.exists():
    title, normals = "A scanned room", np.loadtxt(path, delimiter=",", skiprows=1)
else:
    title, normals = "A simulated room", simulate_room(np.random.default_rng(0))
X = normalize(normals)

# %%
# Two questions
# -------------
# The selector answers "what density?", and the clustering "which groups?". On these
# maps the walls lie along the equator, and the floor and the ceiling at the poles.
selector = StepwiseAICSelector(random_state=0).fit(X)
clustering = KentClustering(random_state=0).fit(X)

figure, axes = plt.subplots(1, 2, figsize=(13, 4), layout="constrained")
titles = f"{selector.n_components_} components", f"{clustering.n_clusters_} clusters"
for ax, model, name in zip(axes, (selector, clustering), titles, strict=True):
    SphereDisplay.from_estimator(
        model,
        X,
        center=[1 / 2**0.5, 1 / 2**0.5, 0],
        probabilities=[0.9],
        legend=False,
        ax=ax,
    )
    ax.set_title(name)
figure.suptitle(title)
plt.show()

# %%
# The planes
# ----------
# Each cluster is one or more components about an axis of the room. The other components
# describe the clutter, and their rows are labelled as noise.
for label, center in enumerate(clustering.cluster_centers_):
    print(
        f"Cluster {label}: normal {center.round(2) + 0}, "
        f"{np.sum(clustering.labels_ == label)} points, "
        f"{np.sum(clustering.component_labels_ == label)} component(s)"
    )
print(f"Noise: {np.sum(clustering.labels_ == -1)} points")
