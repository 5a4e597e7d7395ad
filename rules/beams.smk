rule average_cross_spectra:
    """The array's cross-spectral matrix in each period of a block."""
    input:
        motion=wire.antenna_motion("beams", "matrices"),
    output:
        matrices=path(layout.MATRICES),
    log:
        wire.log("average_cross_spectra", "block"),
    benchmark:
        wire.benchmark("average_cross_spectra", "block")
    conda:
        "../envs/spectra.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("matrices"),
        sites=wire.antenna("beams"),
        span=wire.span,
    script:
        "../scripts/average_cross_spectra.py"


rule form_beams:
    """Their eigenvalues, and the peaks of their beams."""
    input:
        matrices=path(layout.MATRICES),
    output:
        waves=path(layout.TABLE_PART, table="beams", tile="{block}"),
        eigenvalues=path(layout.TABLE_PART, table="beam_eigenvalues", tile="{block}"),
    log:
        wire.log("form_beams", "block"),
    benchmark:
        wire.benchmark("form_beams", "block")
    conda:
        "../envs/measurements.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("beams"),
    script:
        "../scripts/form_beams.py"


rule fit_noise_azimuths:
    """How the whole run's noise is spread over azimuth, and the array's limits."""
    input:
        matrices=lambda _: plan.by_block(layout.MATRICES),
    output:
        azimuths=wire.table("noise_azimuths"),
        limits=wire.table("beam_limits"),
    log:
        wire.log("fit_noise_azimuths"),
    benchmark:
        wire.benchmark("fit_noise_azimuths")
    conda:
        "../envs/measurements.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("azimuths"),
    script:
        "../scripts/fit_noise_azimuths.py"
