rule measure_dvv:
    """dv/v through time, per pair and band."""
    input:
        correlations=wire.correlations,
    output:
        table=wire.table_part("dvv"),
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
    """The array's weighted mean."""
    input:
        parts=wire.parts("dvv"),
    output:
        table=wire.table("dvv_mean"),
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
