"""The files in envs/ against what the rules' scripts import. Nothing is installed here."""

import re
from importlib.metadata import packages_distributions

import pytest
import yaml
from packaging.utils import canonicalize_name

from pin_environments import ENVS, read_needs, read_pins
from recordings import REPOSITORY
from rule_imports import find_rules, outside_packages, reachable_imports

RULES = find_rules()


def test_every_script_is_a_rules_and_every_environment_is_used():
    assert {rule.script for rule in RULES} == set((REPOSITORY / "scripts").glob("*.py"))
    listed = {ENVS / f"{name}.yaml" for name in read_needs()}
    assert {rule.environment for rule in RULES} == listed == set(ENVS.glob("*.yaml"))


def test_each_list_of_needs_is_what_its_scripts_import():
    """If this fails, edit envs/needs.toml and run `make pins`."""
    providers = packages_distributions()
    imported = {name: set() for name in read_needs()}
    for rule in RULES:
        packages = {providers.get(name, [name])[0] for name in outside_packages(rule.script)}
        packages |= {"pandas", "pyarrow"} if packages & {"pandas", "pyarrow"} else set()
        packages |= {"scipy"} if "pyfftw" in map(canonicalize_name, packages) else set()
        imported[rule.environment.stem] |= set(map(canonicalize_name, packages))
    assert {name: set(needs) for name, needs in read_needs().items()} == imported


@pytest.mark.parametrize("name", read_needs())
def test_everything_but_python_and_pip_is_pinned(name):
    python, pip, rest = yaml.safe_load((ENVS / f"{name}.yaml").read_text())["dependencies"]
    assert (python, pip) == ("python=3.11", "pip")
    assert all(re.fullmatch(r"[\w-]+==[\w.]+", pin) for pin in rest["pip"])
    assert set(read_needs()[name]) <= {pin.partition("==")[0] for pin in rest["pip"]}


def test_a_package_has_one_version_in_all_environments():
    pins = {pin for path in ENVS.glob("*.yaml") for pin in read_pins(path)}
    assert len({pin.partition("==")[0] for pin in pins}) == len(pins)


def test_lazy_imports_are_found_and_those_for_types_are_not(tmp_path):
    (tmp_path / "groundhum").mkdir()
    (tmp_path / "job.py").write_text("import os\nimport_module(f'groundhum.{name}').read()")
    (tmp_path / "groundhum/reader.py").write_text(
        "if TYPE_CHECKING:\n    import pandas\ndef read():\n    from obspy.io import segy\n"
        "    return find_spec('cmcrameri').origin"
    )
    found = reachable_imports(tmp_path / "job.py")
    assert found == {
        "import groundhum.reader",
        "from obspy.io import segy",
        "import cmcrameri",
    }
