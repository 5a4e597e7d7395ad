rule measure_clock_shifts:
    """The shift common to both sides of a correlation, for neighbouring stations."""
    input:
        correlations=wire.correlations,
    output:
        table=wire.table_part("clock_pairs"),
    log:
        wire.log("measure_clock_shifts", "tile"),
    benchmark:
        wire.benchmark("measure_clock_shifts", "tile")
    conda:
        "../envs/measurements.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("clock_shifts"),
        pairs=wire.clock_pairs,
    script:
        "../scripts/measure_clock_shifts.py"


rule solve_clocks:
    """Each station's clock offset, from the shifts of all its pairs."""
    input:
        parts=wire.parts("clock_pairs"),
        stations=wire.table("stations"),
    output:
        table=wire.table("clock"),
    log:
        wire.log("solve_clocks"),
    benchmark:
        wire.benchmark("solve_clocks")
    conda:
        "../envs/measurements.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("clock"),
        span=wire.run_span,
        applied=lambda _: plan.clocks,
    script:
        "../scripts/solve_clocks.py"
