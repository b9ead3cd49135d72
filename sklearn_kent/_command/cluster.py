"""The steps of the command `cluster`: read, fit, tabulate, draw and write."""

from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np

from sklearn_kent import KentClustering
from sklearn_kent._checks.extras import import_extra
from sklearn_kent._clustering.domains import share_labels
from sklearn_kent._command.console import Console
from sklearn_kent._command.outputs import NAMES, check_folder, draw, save_table
from sklearn_kent._command.survey import Survey
from sklearn_kent._command.wording import (
    close_call,
    describe_clusters,
    describe_reading,
)
from sklearn_kent._core.arrays import IntArray
from sklearn_kent.inference import cluster_table
from sklearn_kent.io._table import unique_names


def cluster(arguments: Namespace, console: Console) -> None:
    """Make the report of one file."""
    pandas = import_extra("pandas", extra="cli")
    import_extra("matplotlib", extra="cli")
    folder = Path(arguments.output).expanduser()
    file = Path(arguments.file).expanduser()
    check_folder(folder, file)

    console.task = f"Reading {file.name}"
    survey = Survey.read(arguments)
    domains = survey.domains(arguments.by)
    by = None if arguments.by is None else survey.column(arguments.by).name
    titles = [file.name if by is None else f"{by}: {value}" for value in domains]
    parts = list(zip(titles, domains.values(), strict=True))
    print(describe_reading(survey, file.name), flush=True)

    added: dict[str, Any] = {} if survey.weights is None else {"weight": survey.weights}
    if arguments.labels is None:
        labels, remarks = _fit(survey, parts, arguments, console)
        added["cluster"] = labels
    else:
        labels, remarks = survey.column(arguments.labels).array, [""] * len(parts)

    console.task = "Describing and drawing the clusters"
    tables = []
    for title, rows in parts:
        console.domain = f"{title}: " if by else ""
        table = cluster_table(None, labels=labels[rows], **survey.options(rows))
        tables.append(table.rename(columns=survey.reword))
    console.domain = ""
    figure = draw(survey, parts, labels, name_numbers=arguments.labels is None)

    console.task = f"Writing to {folder}"
    clusters = pandas.concat(tables).reset_index()
    if by is not None:
        values = np.repeat(np.array(list(domains), object), [*map(len, tables)])
        clusters.insert(0, unique_names([*clusters, by])[-1], values)
    labelled = survey.directions.table
    names = unique_names([*labelled, *added])[labelled.shape[1] :]
    labelled = labelled.assign(**dict(zip(names, added.values(), strict=True)))
    folder.mkdir(parents=True, exist_ok=True)
    save_table(clusters.round(6), folder / NAMES[0])
    save_table(labelled, folder / NAMES[1])
    figure.savefig(folder / NAMES[2], bbox_inches="tight")

    for (title, rows), table, remark in zip(parts, tables, remarks, strict=True):
        print(f"\n{title}" if by else "")
        print(f"{describe_clusters(survey, table, len(rows))}\n{remark}".rstrip())
    print(f"\nSaved {', '.join(NAMES)} in {folder.resolve()}")
    for wanted, name in zip(added, names, strict=True):
        if name != wanted:
            print(f"The file has a column {wanted!r}, so the new one is {name!r}.")


def _fit(
    survey: Survey,
    parts: list[tuple[str, IntArray]],
    arguments: Namespace,
    console: Console,
) -> tuple[IntArray, list[str]]:
    """Return the label of each row, and any close call of each domain."""
    X, given = survey.directions.X, arguments.centers
    options: dict[str, Any] = {
        "axial": survey.axial,
        "min_cluster_size": arguments.min_cluster_size,
        "weight_type": "frequency" if survey.weights is None else "sampling",
        "random_state": 0,
    }
    if given:
        options["centers_init"] = survey.vectors(given, survey.convention, "--centers")
    centers, found, remarks = [], [], []
    for title, rows in parts:
        console.task = f"Clustering {len(rows):,} rows of {title}"
        console.domain = f"{title}: " if arguments.by else ""
        weights = survey.options(rows)["sample_weight"]
        model = KentClustering(arguments.n_clusters, **options)
        try:
            model.fit(X[rows], sample_weight=weights)
        except ValueError as error:
            if len(parts) == 1:
                raise
            # One station with too few rows must not stop the report of the others.
            console.warn(f"left unclustered. {error}")
            centers.append(np.empty((0, 3)))
            found.append(np.full(len(rows), -1))
            remarks.append("")
            continue
        centers.append(model.cluster_centers_)
        found.append(model.labels_)
        remarks.append("" if given or arguments.n_clusters else close_call(model))
    if len(parts) > 1 and not given:
        found = share_labels(centers, found, axial=survey.axial)
    labels = np.empty(len(X), dtype=np.intp)
    labels[np.concatenate([rows for _, rows in parts])] = np.concatenate(found)
    return labels, remarks
