rule measure_dispersion:
    """Group velocities by FTAN."""
    input:
        stacks=path(layout.STACKS),
    output:
        table=wire.table_part("dispersion"),
    log:
        wire.log("measure_dispersion", "tile"),
    benchmark:
        wire.benchmark("measure_dispersion", "tile")
    conda:
        "../envs/measurements.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("dispersion"),
    script:
        "../scripts/measure_dispersion.py"
