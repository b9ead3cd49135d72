"""What the command `cluster` prints."""

import math
from typing import Any

from sklearn_kent import KentClustering
from sklearn_kent._command.survey import Survey
from sklearn_kent.preprocessing._conventions import CONVENTIONS

_UNPRINTED = ("semi_", "major_", "cone95")  # these columns are only in clusters.csv


def describe_reading(survey: Survey, name: str) -> str:
    """Say how the file was read."""
    directions, convention = survey.directions, CONVENTIONS[survey.convention]
    angles = [survey.reword(angle).replace("_", " ") for angle in convention.columns]
    columns = [repr(column) for column in directions.columns]
    if directions.angles is None:
        meaning = f"{', '.join(columns)} as x, y, z"
    elif len(columns) == 1:
        meaning = f"{columns[0]} as both {' and '.join(angles)}"
    else:
        pairs = zip(columns, [*angles, "the side of the dip"], strict=False)
        meaning = ", ".join(f"{column} as {angle}" for column, angle in pairs)
    kind = "planes" if convention.planes else "axes" if survey.axial else "directions"
    lines = [
        f"Read {len(directions.X):,} {kind} from {name} ({directions.format}).",
        f"Columns: {meaning} (convention {convention.name}).",
    ]
    if convention.name == "strike_dip":
        lines.append(
            "A dip's compass letter gives its side. Other strikes, and those below, "
            "follow the right-hand rule."
        )
    if directions.convention is None:
        lines.append(
            "If these are normals of planes, add --convention dip_direction_dip and "
            "--frame."
        )
    if survey.weights is not None:
        lines.append(f"Terzaghi's weights run up to {survey.weights.max():.2f}.")
    return "\n".join(lines)


def describe_clusters(survey: Survey, table: Any, n_rows: int) -> str:
    """Return the main columns of a table of clusters, and the count of other rows."""
    if table.empty:
        center = survey.reword("/".join(CONVENTIONS[survey.convention].columns)).upper()
        return (
            f"There is no clear cluster among the {n_rows:,} rows. If you see some in "
            f"the picture, say roughly where each is, with --centers {center} {center} "
            "and so on. Rows far from all of them stay out. --n-clusters needs only "
            "their number, but may take stray rows in."
        )
    shown = table[[name for name in table if not name.startswith(_UNPRINTED)]]
    # A cluster that is narrower than a degree needs more decimals.
    narrowest = min([1, *(cone for cone in table["cone68"] if cone > 1e-6)])
    decimals = 1 + math.ceil(-math.log10(narrowest))
    text = shown.reset_index().to_string(
        index=False,
        na_rep="-",
        float_format=f"{{:.{decimals}f}}".format,
        formatters={"share": "{:.0%}".format, "fisher_k": "{:.1f}".format},
    )
    return (
        f"{text}\nRows in no cluster: {n_rows - table['count'].sum():,} of {n_rows:,}."
    )


def close_call(model: KentClustering) -> str:
    """Say which other numbers of clusters the data support, if any."""
    fewest, most = model.n_clusters_range_
    if fewest == most:
        return ""
    other = most if most != model.n_clusters_ else fewest
    return (
        f"A close call: the data support {fewest} to {most} clusters. Look at the "
        f"picture, and settle it with --n-clusters {other} or with --centers."
    )
