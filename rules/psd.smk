rule compute_psd:
    """Hourly spectra of every station-day."""
    input:
        motion=wire.motion_for("psd"),
    output:
        psd=path(layout.PSD),
    log:
        wire.log("compute_psd", "group", "block"),
    benchmark:
        wire.benchmark("compute_psd", "group", "block")
    conda:
        "../envs/spectra.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("psd"),
    script:
        "../scripts/compute_psd.py"
