"""Imports run one way, down the layers of docs/contributing.md."""

import ast

from recordings import REPOSITORY

LIBRARY = REPOSITORY / "scripts" / "groundhum"
SCIENCE = {
    "motion",
    "noise",
    "correlation",
    "imaging",
    "monitoring",
    "interference",
    "simulation",
    "arrays",
    "checks",
}
LAYERS = [
    {"errors", "version", "times", "timeline", "geometry", "fourier", "tapers", "losses"},
    SCIENCE,
    {"config", "store", "archive", "stations", "formats", "text", "figures"},
    {"jobs", "report", "export", "results"},
    {"cli", "planning", "__init__"},
]


def imports():
    """(file, its package, the module that it imports), for the whole library."""
    for path in LIBRARY.rglob("*.py"):
        package = path.relative_to(LIBRARY).parts[0].removesuffix(".py")
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.ImportFrom):
                yield from ((path, package, f"{node.module}.{name.name}") for name in node.names)
            elif isinstance(node, ast.Import):
                yield from ((path, package, name.name) for name in node.names)


def test_no_module_imports_from_a_higher_layer():
    layer = {package: number for number, packages in enumerate(LAYERS) for package in packages}
    upwards = [
        f"{path.relative_to(LIBRARY)} imports {module}"
        for path, package, module in imports()
        if module.startswith("groundhum.") and layer[module.split(".")[1]] > layer[package]
    ]
    assert not upwards


def test_the_library_does_not_import_snakemake():
    assert not [path for path, _, module in imports() if module.split(".")[0] == "snakemake"]
