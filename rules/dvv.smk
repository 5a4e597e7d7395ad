rule measure_dvv:
    """dv/v through time, per pair and band."""
    input:
        correlations=wire.correlations,
        checks=wire.checks,
        stationarity=wire.tile_stationarity,
        lengths=wire.stack_lengths,
        sources=wire.known_sources,
    output:
        table=wire.table_part("dvv"),
        sums=path(layout.DVV_SUMS),
    log:
        wire.log("measure_dvv", "tile"),
    benchmark:
        wire.benchmark("measure_dvv", "tile")
    conda:
        "../envs/measurements.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("dvv"),
    script:
        "../scripts/measure_dvv.py"


rule average_dvv:
    """Weighted means for the array and for each station."""
    input:
        sums=wire.by_tile(layout.DVV_SUMS),
    output:
        mean=wire.table("dvv_mean"),
        stations=wire.table("dvv_station"),
        maps=wire.table("dvv_map"),
    log:
        wire.log("average_dvv"),
    benchmark:
        wire.benchmark("average_dvv")
    conda:
        "../envs/measurements.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("dvv"),
    script:
        "../scripts/average_dvv.py"
