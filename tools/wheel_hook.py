"""Puts the workflow into the wheel, under groundhum/workflow, for `groundhum init` to lay out."""

from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

PARTS = ["Snakefile", "config", "envs", "profiles", "rules"]


class WorkflowHook(BuildHookInterface):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        # An editable install finds the workflow in the checkout, where a copy would go stale.
        if version == "editable":
            return
        scripts = [f"scripts/{path.name}" for path in Path(self.root, "scripts").glob("*.py")]
        for part in [*PARTS, *scripts]:
            build_data["force_include"][part] = f"groundhum/workflow/{part}"
