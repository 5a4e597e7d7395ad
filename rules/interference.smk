rule describe_sources:
    """Place the sources, and measure the velocity and strengths that are not given."""
    input:
        stations=wire.table("stations"),
        stacks=wire.pair_stacks,
    output:
        table=wire.table("sources"),
    log:
        wire.log("describe_sources"),
    benchmark:
        wire.benchmark("describe_sources")
    conda:
        "../envs/measurements.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("sources"),
        velocity_range=plan.velocity_range,
    script:
        "../scripts/describe_sources.py"


rule bias_at_stations:
    """The bias of each pair under the four strategies."""
    input:
        stacks=path(layout.STACKS),
        sources=wire.table("sources"),
    output:
        table=wire.table_part("interference"),
    log:
        wire.log("bias_at_stations", "tile"),
    benchmark:
        wire.benchmark("bias_at_stations", "tile")
    conda:
        "../envs/measurements.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("interference"),
    script:
        "../scripts/bias_at_stations.py"


rule bias_on_grid:
    """The same on a grid, from each master or from the central station."""
    input:
        stations=wire.table("stations"),
        sources=wire.table("sources"),
    output:
        table=wire.table("interference_grid"),
    log:
        wire.log("bias_on_grid"),
    benchmark:
        wire.benchmark("bias_on_grid")
    conda:
        "../envs/measurements.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("interference"),
        masters=plan.config.correlation.masters,
    script:
        "../scripts/bias_on_grid.py"
