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


rule summarize_psd:
    """Each season's distribution, levels and dominant period."""
    input:
        psd=lambda job: plan.by_block(layout.PSD, group=job.group),
    output:
        distribution=path(layout.TABLE_PART, table="psd_distribution", tile="{group}"),
        levels=path(layout.TABLE_PART, table="noise_levels", tile="{group}"),
        dominant=path(layout.TABLE_PART, table="dominant_period", tile="{group}"),
    log:
        wire.log("summarize_psd", "group"),
    benchmark:
        wire.benchmark("summarize_psd", "group")
    conda:
        "../envs/measurements.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("levels"),
    script:
        "../scripts/summarize_psd.py"
