"""What each rule's script can import, read from the source with nothing run."""

import ast
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path

REPOSITORY = Path(__file__).resolve().parents[1]
LIBRARY = "groundhum"
# Calls that need a module without an import statement. f"package.{name}" may be any of its modules.
_BY_NAME = re.compile(r"(?:[\w.]+\.)?(?:find_spec|import_module)\(f?'([\w.]+)['{]")


@dataclass(frozen=True)
class Rule:
    """A rule that runs a script. `environment` is None if it names no conda file."""

    name: str
    script: Path
    environment: Path | None


def find_rules(root: Path = REPOSITORY) -> list[Rule]:
    """Every rule with a script, in the Snakefile and under rules/."""
    rules = []
    for file in [root / "Snakefile", *sorted((root / "rules").rglob("*.smk"))]:
        _, *parts = re.split(r"(?m)^ *(?:rule|checkpoint) (\w+):", file.read_text())
        for name, body in zip(parts[::2], parts[1::2], strict=True):
            if script := _path_after("script", body, file.parent):
                rules.append(Rule(name, script, _path_after("conda", body, file.parent)))
    return rules


def reachable_imports(script: Path) -> set[str]:
    """Every import statement outside the standard library that a script can come to.

    The library's modules are followed, into their functions too, since a lazy import that only
    some input triggers would otherwise fail on the cluster alone.
    """
    statements: set[str] = set()
    pending, seen = [script], {script}
    while pending:
        for module, name in _expanded(script.parent, _imports_of(pending.pop())):
            if module.partition(".")[0] in sys.stdlib_module_names:
                continue
            statements.add(f"from {module} import {name}" if name else f"import {module}")
            new = set(_library_files(script.parent, module, name)) - seen
            pending += new
            seen |= new
    return statements


def outside_packages(script: Path) -> set[str]:
    """The top-level names, other than the library's, that a script can import."""
    return {re.split(r"[ .]", line)[1] for line in reachable_imports(script)} - {LIBRARY}


def _path_after(directive: str, body: str, folder: Path) -> Path | None:
    found = re.search(rf'(?m)^ +{directive}:\s*"([^"]+)"', body)
    return (folder / found[1]).resolve() if found else None


def _expanded(scripts: Path, imports: list[tuple[str, str]]) -> Iterator[tuple[str, str]]:
    """With "package." replaced by each of that package's modules."""
    for module, name in imports:
        if module.endswith("."):
            files = scripts.joinpath(*module.split(".")).glob("[!_]*.py")
            yield from ((module + file.stem, "") for file in files)
        else:
            yield module, name


@cache
def _imports_of(file: Path) -> list[tuple[str, str]]:
    return list(_imports(ast.parse(file.read_text())))


def _imports(node: ast.AST) -> Iterator[tuple[str, str]]:
    """(module, name) of each import that can run. The name is empty for a plain `import`."""
    if isinstance(node, ast.Import):
        yield from ((alias.name, "") for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        assert node.module and not node.level, "relative imports are not followed"
        yield from ((node.module, alias.name) for alias in node.names)
    elif isinstance(node, ast.Call) and (found := _BY_NAME.match(ast.unparse(node))):
        yield found[1], ""
    elif not (isinstance(node, ast.If) and ast.unparse(node.test).endswith("TYPE_CHECKING")):
        for child in ast.iter_child_nodes(node):
            yield from _imports(child)


def _library_files(scripts: Path, module: str, name: str) -> list[Path]:
    # The package hands out Results on demand. Its __init__.py files import nothing else.
    if (module, name) == (LIBRARY, "Results"):
        module = f"{LIBRARY}.results"
    base = scripts.joinpath(*module.split("."))
    return [path for path in (base.with_suffix(".py"), base / f"{name}.py") if path.is_file()]
