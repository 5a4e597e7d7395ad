"""All products, and what is asked of those in a run together."""

from collections.abc import Iterator

from groundhum.config.defaults import ArrayFacts, fill_shared_defaults
from groundhum.config.parsing import problem
from groundhum.config.schema import Config
from groundhum.planning.plan import Plan
from groundhum.planning.product import Product, Settings
from groundhum.planning.products.beams import Beams
from groundhum.planning.products.checks import Checks
from groundhum.planning.products.clock import Clock
from groundhum.planning.products.convergence import Convergence
from groundhum.planning.products.design import Design
from groundhum.planning.products.dispersion import Dispersion
from groundhum.planning.products.dvv import Dvv
from groundhum.planning.products.foundation import Foundation
from groundhum.planning.products.interference import Interference
from groundhum.planning.products.psd import Psd
from groundhum.planning.products.quality import Quality
from groundhum.planning.products.spac import Spac
from groundhum.planning.products.stacks import Stacks
from groundhum.planning.products.stationarity import Stationarity
from groundhum.planning.products.tomography import Tomography
from groundhum.planning.workload import PlannedJob, Workload

FOUNDATION, CHECKS = Foundation(), Checks()
# A product stands after those that it needs.
PRODUCTS: list[Product] = [
    Psd(),
    Stationarity(),
    Stacks(),
    Beams(),
    Interference(),
    Dispersion(),
    Tomography(),
    Spac(),
    Convergence(),
    Dvv(),
    Clock(),
    Quality(),
    Design(),
]


def in_run(config: Config) -> list[Product]:
    return [
        FOUNDATION,
        CHECKS,
        *(product for product in PRODUCTS if product.name in config.products),
    ]


def choose_products(config: Config) -> None:
    """Settle which products are made, each with what it needs."""
    usual = [p.name for p in PRODUCTS if p.by_default and not _obstacle(p, config)]
    chosen = set(config.products if config.given("products") else usual)
    for product in reversed(PRODUCTS):
        if product.name in chosen:
            chosen.update(product.brings(config))
    config.products = [product.name for product in PRODUCTS if product.name in chosen]  # type: ignore[misc]


def fill_defaults(config: Config, facts: ArrayFacts) -> None:
    """Give every adaptive key that the user left out its value."""
    products = in_run(config)
    frequencies = [value for product in products for value in product.named_frequencies(config)]
    fill_shared_defaults(config, facts, frequencies, max(p.named_lag(config) for p in products))
    for product in PRODUCTS:
        product.fill_defaults(config, facts)


def settings_problems(config: Config, facts: ArrayFacts | None) -> Iterator[str]:
    """Only the settings of the products asked for are checked."""
    for product in in_run(config):
        if obstacle := _obstacle(product, config):
            yield obstacle
        else:
            yield from product.problems(config, facts)


def needs_pairs(config: Config, stations: int) -> bool:
    """Whether a run that has no pair of stations has failed."""
    asked = "stacks" in config.products and config.correlation.crosscorrelations and stations > 1
    return asked or any(product.needs_pairs for product in in_run(config))


def stage_settings(config: Config, stage: str) -> Settings:
    """Plain values, with the stage's version."""
    product = next(
        product for product in [FOUNDATION, CHECKS, *PRODUCTS] if stage in product.stages
    )
    settings: Settings = getattr(product, f"{stage}_settings", lambda _: {})(config)
    return {"version": product.stages[stage], **settings}


def planned_jobs(plan: Plan) -> list[PlannedJob]:
    work = Workload(plan)
    return [job for product in in_run(plan.config) for job in product.jobs(work)]


def _obstacle(product: Product, config: Config) -> str:
    """The key that rules a product out, as a line of the error message."""
    if product.needs_waveforms and config.data.correlations:
        return problem("products", product.name, "it needs waveforms, not data.correlations")
    if product.needs_pairs and not config.correlation.crosscorrelations:
        return problem("correlation.crosscorrelations", False, f"{product.name} needs pairs")
    if product.needs_kept_correlations and config.correlation.keep == "total":
        return problem(
            "correlation.keep", "total", f"{product.name} needs daily correlations, or shorter"
        )
    return ""
