rule whiten_windows:
    """Screen, normalise, whiten and transform a group's windows, once for all its tiles."""
    input:
        motion=path(layout.MOTION),
        shapes=wire.recent_shapes,
    output:
        spectra=intermediate(path(layout.SPECTRA)),
        account=path(layout.WINDOW_ACCOUNT),
    log:
        wire.log("whiten_windows", "edition", "group", "block"),
    benchmark:
        wire.benchmark("whiten_windows", "edition", "group", "block")
    conda:
        "../envs/spectra.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("windows"),
    script:
        "../scripts/whiten_windows.py"


rule correlate_tile:
    """Correlate the pairs between two groups."""
    input:
        spectra=wire.spectra,
    output:
        correlations=path(layout.CORRELATIONS),
    log:
        wire.log("correlate_tile", "tile", "block"),
    benchmark:
        wire.benchmark("correlate_tile", "tile", "block")
    wildcard_constraints:
        tile=r"g\d+-g\d+",
    conda:
        "../envs/spectra.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("correlation"),
        span=wire.span,
    script:
        "../scripts/correlate_tile.py"


rule autocorrelate_group:
    """Correlate each station with itself, unwhitened."""
    input:
        motion=wire.motion_for("autocorrelation"),
        shapes=wire.recent_shapes,
    output:
        correlations=path(layout.CORRELATIONS, tile="{group}-auto"),
        account=path(layout.AUTO_ACCOUNT),
    log:
        wire.log("autocorrelate_group", "group", "block"),
    benchmark:
        wire.benchmark("autocorrelate_group", "group", "block")
    conda:
        "../envs/spectra.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("autocorrelation"),
        span=wire.span,
    script:
        "../scripts/autocorrelate_group.py"
