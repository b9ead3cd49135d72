"""HydrogenBondModel on proteins that it has not seen.

It is compared with one pooled mixture and an independent length, and asked to tell
each real structure from copies whose coordinates have Gaussian noise. Its simulated
bonds are compared with those that it was fitted to, and with those held out.
"""

import argparse
import gzip
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.mixture import GaussianMixture
from sklearn.model_selection import GroupKFold

from sklearn_kent import StepwiseAICSelector
from sklearn_kent.preprocessing import AnglesToVectors
from sklearn_kent.protein import HydrogenBondModel, hydrogen_bonds

NOISE_LEVELS = (0.1, 0.2, 0.5)  # Å; the standard deviation of each coordinate
PAIR = ["ss_acceptor", "ss_donor"]
MEASURES = ["delta", "psi", "chi", "theta"]


def held_out_models(bonds):
    """Yield five times a model, the bonds that it saw, and those of other proteins."""
    for train_rows, test_rows in GroupKFold(5).split(bonds, groups=bonds.entry):
        train, test = bonds.iloc[train_rows], bonds.iloc[test_rows]
        yield HydrogenBondModel(random_state=0).fit(train), train, test


def baseline_scores(train, test, directions):
    """Score `test` by one model of all directions, times one of all lengths."""
    to_vectors = AnglesToVectors("psi_chi")
    directions.fit(to_vectors.fit_transform(train[["psi", "chi"]]))
    lengths = GaussianMixture(4, tol=1e-4, max_iter=1000, random_state=0)
    lengths.fit(train[["delta"]])
    of_direction = directions.score_samples(to_vectors.transform(test[["psi", "chi"]]))
    return of_direction + lengths.score_samples(test[["delta"]])


def noisy_bonds(paths, deviation, rng):
    """Extract the bonds of noisy copies of gzipped files in PDB format."""
    with tempfile.TemporaryDirectory() as folder:
        for path in paths:
            lines = gzip.decompress(path.read_bytes()).decode("latin-1").splitlines()
            for index, line in enumerate(lines):
                if line.startswith(("ATOM", "HETATM")):
                    xyz = [float(line[start : start + 8]) for start in (30, 38, 46)]
                    x, y, z = xyz + rng.normal(0, deviation, 3)
                    lines[index] = f"{line[:30]}{x:8.3f}{y:8.3f}{z:8.3f}"
            Path(folder, path.stem).write_text("\n".join(lines), "latin-1")
        return hydrogen_bonds(folder, progress=False)


def simulation_errors(model, bonds):
    """Return simulated less real for each pair: the medians, and the mean score."""
    rows = {}
    for pair, real in bonds.groupby(PAIR):
        drawn = model.sample(20_000, ss_acceptor=pair[0], ss_donor=pair[1])
        rows[pair] = drawn[MEASURES].median() - real[MEASURES].median()
        rows[pair]["score"] = model.score(drawn) - model.score(real)
    return pd.DataFrame(rows).T


def chance_errors(bonds, rng):
    """Return how far the medians of a random fifth of the proteins are from the rest.

    It is the root mean square: what an exact copy of the fitted bonds would miss by.
    """
    entries, squares = bonds.entry.unique(), []
    for _ in range(200):
        is_held = bonds.entry.isin(rng.permutation(entries)[::5])
        held, rest = (bonds[r].groupby(PAIR)[MEASURES] for r in (is_held, ~is_held))
        squares.append((held.median() - rest.median()) ** 2)
    return pd.concat(squares).groupby(PAIR).mean() ** 0.5


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="the gzipped Top100H files")
    paths = sorted(parser.parse_args().folder.glob("*.gz"))

    rng = np.random.default_rng(0)
    bonds = hydrogen_bonds(paths, progress=False)
    copies = {level: noisy_bonds(paths, level, rng) for level in NOISE_LEVELS}
    densities, structures, reports, verdicts, misses = [], [], [], [], []
    for model, train, test in held_out_models(bonds):
        reports.append(model.report(test))
        misses.append(simulation_errors(model, test))
        by_pair = HydrogenBondModel(n_shells=1, random_state=0).fit(train)
        pooled = StepwiseAICSelector(random_state=0)
        scores = {
            "pooled, independent length": baseline_scores(train, test, pooled),
            "by pair, independent length": by_pair.score_samples(test),
            "HydrogenBondModel": model.score_samples(test),
        }
        densities.append(pd.DataFrame(scores))
        tables = {
            level: table[table.entry.isin(test.entry)]
            for level, table in {0: bonds, **copies}.items()
        }
        versions = {level: model.score_structures(t) for level, t in tables.items()}
        verdicts += [model.assess(t).assign(noise=level) for level, t in tables.items()]
        structures.append(pd.concat(versions, axis=1))

    print("\nMean log density of held-out bonds")
    print(pd.concat(densities).mean().round(3).to_string(), end="\n\n")
    by_level = pd.concat(structures)
    for level in NOISE_LEVELS:
        wins = (by_level[0] > by_level[level]).sum()
        print(
            f"Real above {level} Å of noise, of {len(by_level)} proteins: "
            f"{wins.score} by score, {wins.total_score} by total_score"
        )
    real = by_level[0]
    helical = (bonds.ss_acceptor == "helix").groupby(bonds.entry).mean()
    for name in "score", "score - expected_score":
        correlation = real.eval(name).corr(helical)
        print(f"Correlation of {name} with the share of helix: {correlation:.2f}")
    low, high = real.eval("score - expected_score").quantile([0.05, 0.95])
    print(f"90% of the proteins have score - expected_score in {low:.2f} to {high:.2f}")
    assessed = pd.concat(verdicts)
    print(pd.crosstab(assessed.noise, assessed.verdict))
    report = pd.concat(reports).eval("is_contact = separation == 2")
    for limit in 1, 5, 50:
        share = (report.percentile < limit).mean()
        print(f"Held-out bonds under percentile {limit}: {share:.1%}")
    print(f"Contacts from i to i + 2 among all bonds: {report.is_contact.mean():.0%}")
    for key in "log_odds", "adjusted_log_odds":
        first = report.sort_values(key).groupby("entry").head(5)
        print(f"and among the first five by {key}: {first.is_contact.mean():.0%}")
    print("\nSimulated less real: medians, and the mean score")
    model = HydrogenBondModel(random_state=0).fit(bonds)
    print(simulation_errors(model, bonds).round(3).to_string())
    print("\nThe same for held-out proteins: the root mean square over five folds")
    squares = (pd.concat(misses) ** 2).groupby(level=[0, 1]).mean()
    print((squares**0.5).round(2).to_string())
    print("\nWhat real bonds of different proteins differ by")
    print(chance_errors(bonds, rng).round(2).to_string())


if __name__ == "__main__":
    main()
