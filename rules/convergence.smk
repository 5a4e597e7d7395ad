rule measure_convergence:
    """How stacks of drawn days near their season, per pair and band."""
    input:
        correlations=wire.correlations,
        checks=wire.checks,
    output:
        table=wire.table_part("convergence"),
        sums=path(layout.CONVERGENCE_SUMS),
    log:
        wire.log("measure_convergence", "tile"),
    benchmark:
        wire.benchmark("measure_convergence", "tile")
    conda:
        "../envs/measurements.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("convergence"),
    script:
        "../scripts/measure_convergence.py"


rule choose_stack_lengths:
    """Each station's mean curve, and the days that it needs."""
    input:
        sums=wire.by_tile(layout.CONVERGENCE_SUMS),
    output:
        curves=wire.table("convergence_station"),
        days=wire.table("convergence_days"),
        lengths=wire.table("stack_length"),
    log:
        wire.log("choose_stack_lengths"),
    benchmark:
        wire.benchmark("choose_stack_lengths")
    conda:
        "../envs/measurements.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("stack_length"),
    script:
        "../scripts/choose_stack_lengths.py"
