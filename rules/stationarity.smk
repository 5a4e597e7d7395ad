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


rule catalogue_events:
    """The share of unsteady time, and the events across the array."""
    input:
        stationarity=[path(layout.STATIONARITY, group=group) for group in plan.groups],
    output:
        shares=wire.table("unsteady_time"),
        dips=wire.table("noise_dips"),
        events=wire.table("noise_events"),
        maps=wire.table("noise_event_maps"),
    log:
        wire.log("catalogue_events"),
    benchmark:
        wire.benchmark("catalogue_events")
    conda:
        "../envs/measurements.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("events"),
    script:
        "../scripts/catalogue_events.py"
