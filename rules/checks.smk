rule survey_tile:
    """Shifts, stacks and spectra of the neighbouring stations in one tile."""
    input:
        correlations=wire.correlations,
    output:
        survey=path(layout.SURVEY),
    log:
        wire.log("survey_tile", "tile"),
    benchmark:
        wire.benchmark("survey_tile", "tile")
    conda:
        "../envs/spectra.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("survey"),
        pairs=wire.neighbours,
        nearest=wire.nearest,
    script:
        "../scripts/survey_tile.py"


rule check_stations:
    """Wrong clocks, reversed, dead or swapped sensors, and spectral lines."""
    input:
        surveys=wire.surveys,
    output:
        corrections=path(layout.CORRECTIONS),
        faults=wire.table("checks"),
        clock=wire.table("clock"),
        shifts=wire.table("clock_pairs"),
    log:
        wire.log("check_stations"),
    benchmark:
        wire.benchmark("check_stations")
    conda:
        "../envs/measurements.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("checks"),
        applied=lambda _: plan.clocks,
    script:
        "../scripts/check_stations.py"
