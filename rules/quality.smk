from groundhum.planning.products.quality import judged_tiles, judges_pairs


rule measure_quality:
    """How much each day's correlations resemble those of the other days."""
    input:
        correlations=wire.correlations,
        checks=wire.checks,
    output:
        sums=path(layout.QUALITY_SUMS),
    log:
        wire.log("measure_quality", "tile"),
    benchmark:
        wire.benchmark("measure_quality", "tile")
    conda:
        "../envs/measurements.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("daily_quality"),
    script:
        "../scripts/measure_quality.py"


rule predict_quality:
    """Model the daily quality from the noise and the drivers."""
    input:
        sums=lambda _: [path(layout.QUALITY_SUMS, tile=t) for t in judged_tiles(plan)],
        psd=lambda _: [p for g in plan.groups for p in plan.by_block(layout.PSD, group=g)],
        stationarity=[path(layout.STATIONARITY, group=group) for group in plan.groups],
    output:
        quality=wire.table("quality"),
        models=wire.table("quality_models"),
        drivers=wire.table("quality_drivers"),
    log:
        wire.log("predict_quality"),
    benchmark:
        wire.benchmark("predict_quality")
    conda:
        "../envs/measurements.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("quality"),
        of_pairs=lambda _: judges_pairs(plan),
    script:
        "../scripts/predict_quality.py"
