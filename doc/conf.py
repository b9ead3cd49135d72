"""Sphinx settings. Neither the build nor its pages need a network."""

from sphinx_gallery.sorting import ExplicitOrder

from sklearn_kent import __version__

project = "sklearn-kent"
copyright = "2026, the sklearn-kent developers"
release = __version__

extensions = [
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "numpydoc",
    "sphinx-mathjax-offline",
    "sphinx_gallery.gen_gallery",
]
# The pages in benchmarks/ are included in benchmarks.rst.
exclude_patterns = ["_build", "_templates", "benchmarks/*", "examples"]
templates_path = ["_templates"]
default_role = "literal"

autodoc_typehints = "none"
toc_object_entries_show_parents = "hide"
numpydoc_show_class_members = False

# The examples share one folder, since users run them by their paths.
GALLERY_ORDER = [
    # First steps
    "plot_first_steps.py",
    "plot_kappa_beta.py",
    "plot_outliers.py",
    "plot_grid_search.py",
    "plot_large_data.py",
    "plot_views.py",
    # The fields
    "plot_joint_sets.py",
    "plot_fold.py",
    "plot_polarities.py",
    "plot_room_scan.py",
    "plot_star_clusters.py",
    "*",
    "plot_scoring_structures.py",
    # The paper's figures
    "plot_bond_angles.py",
    "plot_hydrogen_bonds.py",
    "plot_bond_geometry.py",
    "plot_helix_table.py",
    "plot_stepwise_seeds.py",
    "plot_paper_cases.py",
    "plot_angular_separation.py",
    "plot_exact_and_approximate.py",
]

sphinx_gallery_conf = {
    "examples_dirs": "examples",
    "gallery_dirs": "auto_examples",
    "within_subsection_order": ExplicitOrder(GALLERY_ORDER),
    # Show what an example prints, but not the value of a cell's last line.
    "capture_repr": (),
    "abort_on_example_error": True,
    "write_computation_times": False,
}

html_theme = "pydata_sphinx_theme"
html_title = project
html_show_sourcelink = False
html_theme_options = {
    "header_links_before_dropdown": 4,
    # Beside two sidebars, code and formulas would be cut off.
    "secondary_sidebar_items": {
        "*": ["page-toc"],
        "auto_examples/*": [],
        "generated/*": ["page-toc"],
        "guide/*": [],
    },
}
html_sidebars = {
    page: []
    for page in (
        "getting_started",
        "other_tools",
        "numerics",
        "benchmarks",
        "changelog",
        "contributing",
        "glossary",
        "references",
        "generated/*",
    )
}
