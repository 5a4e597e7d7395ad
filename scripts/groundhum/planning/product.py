"""What planning must know of a product. Each product is a subclass, in `planning.products`."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, ClassVar

from groundhum.config.defaults import ArrayFacts
from groundhum.config.schema import Config
from groundhum.config.section import Section
from groundhum.planning.plan import Plan
from groundhum.planning.workload import PlannedJob, Workload
from groundhum.timeline import WindowGrid
from groundhum.times import span_of

Settings = dict[str, Any]


class Product:
    """Override what applies. Only `fill_defaults` is called for a product that is not asked for.

    `stages` gives each stage's version: raise it when a change of code alters the stage's numbers.
    The method `<stage>_settings(config)` gives the settings that the stage uses, and no others.
    Both go into its rule's params, so a change reruns what it affects and nothing else.
    """

    name: ClassVar[str]
    stages: ClassVar[Mapping[str, int]] = {}
    needs: ClassVar[Sequence[str]] = ()
    by_default: ClassVar[bool] = False
    needs_waveforms: ClassVar[bool] = True
    needs_pairs: ClassVar[bool] = False
    needs_kept_correlations: ClassVar[bool] = False

    def brings(self, config: Config) -> Sequence[str]:
        """The products that it needs with these settings, before any default is filled in."""
        return self.needs

    def named_frequencies(self, config: Config) -> Sequence[float]:
        """Those that the user gave (Hz), which a default band must hold."""
        return ()

    def named_lag(self, config: Config) -> float:
        """The longest that the user gave (s), which a default `max_lag` must hold."""
        return 0

    def fill_defaults(self, config: Config, facts: ArrayFacts) -> None:
        """Give the product's adaptive keys their values. The shared ones have theirs."""

    def problems(self, config: Config, facts: ArrayFacts | None) -> Iterable[str]:
        """Lines of the config's error message. Without facts, those that need none."""
        return ()

    def warnings(self, config: Config, facts: ArrayFacts) -> Iterable[str]:
        return ()

    def motion_readers(self, plan: Plan) -> Mapping[str, Sequence[str]]:
        """Each stage that reads ground motion, with the stages whose settings rerun it."""
        return {}

    def jobs(self, work: Workload) -> Iterable[PlannedJob]:
        """Every job of a run from scratch."""
        return ()

    def tables(self, plan: Plan) -> Mapping[str, Sequence[str] | None]:
        """Each table, with the tiles or groups that write its parts, or None for a single file."""
        return {}

    def files(self, plan: Plan) -> Iterable[str]:
        """The other files that `Results` reads."""
        return ()


def pick(section: Section, *names: str) -> Settings:
    """These keys of a section, or all, as plain values."""
    return section.model_dump(mode="json", include=set(names) or None)


def window_grid(config: Config, window: float, overlap: float = 0) -> WindowGrid:
    """Windows are counted from the run's start, and so from midnight when that is a day."""
    start, _ = span_of(config.data.start, config.data.end)
    return WindowGrid.from_seconds(window, overlap, start, config.preprocess.sampling_rate)
