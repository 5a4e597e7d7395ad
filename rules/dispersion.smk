rule average_dispersion:
    """The array's mean curves, overtone, noise and coarse slowness, by which each pair is judged."""
    input:
        stacks=wire.all_best_stacks,
        sources=wire.known_sources,
    output:
        table=wire.table("dispersion_mean"),
        models=path(layout.ARRAY_MODELS),
    log:
        wire.log("average_dispersion"),
    benchmark:
        wire.benchmark("average_dispersion")
    conda:
        "../envs/measurements.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("mean_curve"),
    script:
        "../scripts/average_dispersion.py"


rule measure_dispersion:
    """Group and phase velocities of each pair."""
    input:
        stacks=wire.best_stacks,
        curves=wire.table("dispersion_mean"),
        models=path(layout.ARRAY_MODELS),
        sources=wire.known_sources,
        noise=wire.noise_azimuths,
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
        corrections=wire.pick_corrections,
    script:
        "../scripts/measure_dispersion.py"
