rule spectral_shapes:
    """Smoothed spectra of 30 minutes, every 5 minutes."""
    input:
        motion=wire.motion_for("shapes"),
    output:
        shapes=path(layout.SHAPES),
    log:
        wire.log("spectral_shapes", "group", "block"),
    benchmark:
        wire.benchmark("spectral_shapes", "group", "block")
    conda:
        "../envs/spectra.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("shapes"),
    script:
        "../scripts/spectral_shapes.py"


rule compute_stationarity:
    """Compare each spectrum with those of the days before, across all blocks."""
    input:
        shapes=wire.shapes,
    output:
        stationarity=path(layout.STATIONARITY),
    log:
        wire.log("compute_stationarity", "group"),
    benchmark:
        wire.benchmark("compute_stationarity", "group")
    conda:
        "../envs/spectra.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("stationarity"),
    script:
        "../scripts/compute_stationarity.py"
