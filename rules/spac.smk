rule sum_spac_gathers:
    """A block's cross-spectra, summed by offset and by midpoint or azimuth."""
    input:
        motion=wire.antenna_motion("spac", "gathers"),
    output:
        gathers=path(layout.GATHERS),
    log:
        wire.log("sum_spac_gathers", "block"),
    benchmark:
        wire.benchmark("sum_spac_gathers", "block")
    conda:
        "../envs/spectra.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("gathers"),
        sites=wire.antenna("spac"),
        span=wire.span,
    script:
        "../scripts/sum_spac_gathers.py"


rule fit_spac:
    """Phase velocity and Q, for the whole array and along a line."""
    input:
        gathers=lambda _: plan.by_block(layout.GATHERS),
    output:
        fits=wire.table("spac"),
        diffuseness=wire.table("spac_diffuseness"),
        gathers=wire.table("spac_gathers"),
        traces=wire.table("spac_traces"),
        slope=wire.table("spac_slope"),
        fk=wire.table("spac_fk"),
    log:
        wire.log("fit_spac"),
    benchmark:
        wire.benchmark("fit_spac")
    conda:
        "../envs/measurements.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("spac"),
    script:
        "../scripts/fit_spac.py"
