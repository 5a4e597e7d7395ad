# Every target sets up what it needs in .venv. Only Python 3.11 or later is assumed.

PYTHON ?= python3
VENV ?= .venv
CORES ?= 2

BIN := $(abspath $(VENV))/bin
INSTALLED := $(VENV)/installed
PYTEST := "$(BIN)/pytest" $(PYTEST_FLAGS)
# Slurm's clients, where installed, make Snakemake wait ten seconds for a controller.
SNAKEMAKE := SLURM_CONF="$(abspath $(VENV))/no-slurm.conf" "$(BIN)/snakemake"

export OMP_NUM_THREADS := 1
export OPENBLAS_NUM_THREADS := 1
# Without cached bytecode, every job would compile its imports anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: help install demo test test-slurm test-packaging test-envs lint format docs pins
.PHONY: test-at-full-size test-growth test-recordings validation validation-mixed
.PHONY: benchmark benchmark-large

help: ## List the targets
	@sed -n 's/^\([a-z-]*\):.*## /\1|/p' Makefile | awk -F'|' '{printf "make %-18s %s\n", $$1, $$2}'

install: $(INSTALLED) ## Install groundhum and its tools in .venv

demo: $(INSTALLED) ## Run the workflow on a simulated array
	$(SNAKEMAKE) --cores $(CORES)
	@echo "The report: $(CURDIR)/results/report.html"

test: $(INSTALLED) ## Run the tests that need neither root nor a network
	$(PYTEST) -n $(CORES) --dist loadfile

test-recordings: $(INSTALLED) ## Run the public data sets, if they are at hand, against their known answers
	$(PYTEST) -m recordings

test-growth: $(INSTALLED) ## Add days, stations and files to one project, and compare with clean runs
	$(PYTEST) -m growth tests/workflow

validation: $(INSTALLED) ## Check larger simulations, the examples and `groundhum init`; print the figures
	CORES=$(CORES) $(PYTEST) -m validation -s tests/validation

# Inputs and runs stay in build/mixed, so a second call redoes only what has changed.
validation-mixed: $(INSTALLED) ## Only the seeded draws of mixed conditions; MIXED=--help lists the options
	PYTHONPATH=tests "$(BIN)/python" -m validation.mixed --cores $(CORES) $(MIXED)

test-slurm: $(INSTALLED) ## Run the workflow on a one-node Slurm, with faults (needs root)
	$(PYTEST) -m slurm tests/cluster

test-packaging: $(INSTALLED) ## Install the wheel and a git URL in clean environments
	$(PYTEST) -m packaging -n $(CORES) --dist loadfile tests/packaging

test-envs: $(INSTALLED) ## Build the pins of each file in envs/ and run the scripts there
	$(PYTEST) -m envs tests/packaging

test-at-full-size: $(INSTALLED) ## The last three again, with the demo in place of a small array
	FULL_SIZE=1 $(MAKE) test-slurm test-packaging test-envs

lint: $(INSTALLED) ## Check style, types and rules
	"$(BIN)/ruff" check .
	"$(BIN)/ruff" format --check .
	"$(BIN)/mypy"
	PATH="$(BIN):$$PATH" snakefmt --check Snakefile rules
	$(SNAKEMAKE) --lint

format: $(INSTALLED) ## Format the code and the rules
	"$(BIN)/ruff" format .
	PATH="$(BIN):$$PATH" snakefmt Snakefile rules

docs: $(INSTALLED) ## Write the config's schema and the reference pages from the code
	"$(BIN)/python" tools/write_references.py

# Benchmarks keep their data and the peers' environments in build/benchmark.
BENCHMARK := PYTHONPATH=tests "$(BIN)/python" -u -m benchmarks

benchmark: $(INSTALLED) ## Time groundhum beside MSNoise and NoisePy, then its scaling and kernels
	$(BENCHMARK).against_peers
	$(BENCHMARK).scaling
	$(BENCHMARK).kernels

benchmark-large: $(INSTALLED) ## Plan the three examples, and run 1,000 stations, a gather and a map
	$(BENCHMARK).planning
	$(BENCHMARK).large_array
	$(BENCHMARK).large_gather
	$(BENCHMARK).large_map

pins: $(INSTALLED) ## Write envs/*.yaml from envs/needs.toml; UPGRADE=1 takes the newest versions
	"$(BIN)/python" tools/pin_environments.py $(if $(UPGRADE),--upgrade)

# The versions pinned for the cluster are also the ones tested. uv is much faster than pip, but
# does not read pip's settings, so pip takes over where uv reaches no index.
REQUIREMENTS := --constraint "$(VENV)/pins.txt" --editable ".[dev]"
$(INSTALLED): pyproject.toml $(wildcard envs/*.yaml)
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Set PYTHON to Python 3.11 or later.")'
	test -x "$(BIN)/pip" || $(PYTHON) -m venv "$(VENV)"
	"$(BIN)/pip" install --quiet uv
	sed -n 's/^ *- \(.*==.*\)/\1/p' envs/*.yaml | sort -u > "$(VENV)/pins.txt"
	"$(BIN)/uv" pip install --quiet --python "$(BIN)/python" $(REQUIREMENTS) \
		|| "$(BIN)/pip" install --quiet $(REQUIREMENTS)
	touch "$(VENV)/no-slurm.conf" "$@"
