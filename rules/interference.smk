rule describe_sources:
    """Find the sources or take those given, and fit their forward model."""
    input:
        stations=wire.table("stations"),
        stacks=wire.pair_stacks,
    output:
        sources=path(layout.SOURCES),
        table=wire.table("sources"),
        models=wire.table("source_model"),
        search=wire.table("source_search"),
        coverage=wire.table("source_coverage"),
        spectra=wire.table("source_spectrum"),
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
    script:
        "../scripts/describe_sources.py"


rule bias_at_stations:
    """The bias of each pair under the four strategies."""
    input:
        stacks=path(layout.STACKS),
        sources=path(layout.SOURCES),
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
        sources=path(layout.SOURCES),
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


rule follow_sources:
    """The sources' strengths day by day."""
    input:
        sources=path(layout.SOURCES),
        stacks=wire.pair_stacks,
        correlations=wire.pair_correlations,
        checks=wire.checks,
    output:
        table=wire.table("source_strength"),
    log:
        wire.log("follow_sources"),
    benchmark:
        wire.benchmark("follow_sources")
    conda:
        "../envs/measurements.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("strength"),
    script:
        "../scripts/follow_sources.py"


rule fit_source_waves:
    """Each source's wave at every station."""
    input:
        sources=path(layout.SOURCES),
        stacks=wire.pair_stacks,
    output:
        waves=path(layout.SOURCE_WAVES),
        table=wire.table("source_removal"),
    log:
        wire.log("fit_source_waves"),
    benchmark:
        wire.benchmark("fit_source_waves")
    conda:
        "../envs/measurements.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("removal"),
    script:
        "../scripts/fit_source_waves.py"


rule clean_tile:
    """A tile's stacks without the sources."""
    input:
        stacks=path(layout.STACKS),
        sources=path(layout.SOURCES),
        waves=path(layout.SOURCE_WAVES),
    output:
        stacks=path(layout.CLEANED),
    log:
        wire.log("clean_tile", "tile"),
    benchmark:
        wire.benchmark("clean_tile", "tile")
    conda:
        "../envs/measurements.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("removal"),
    script:
        "../scripts/clean_tile.py"
