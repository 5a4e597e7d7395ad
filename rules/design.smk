rule design_array:
    """The usable band, and the best sites for added sources."""
    input:
        stations=wire.table("stations"),
    output:
        band=wire.table("design_band"),
        sources=wire.table("design_sources"),
        errors=wire.table("design_errors"),
    log:
        wire.log("design_array"),
    benchmark:
        wire.benchmark("design_array")
    conda:
        "../envs/measurements.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("design"),
        candidates=wire.candidates,
    script:
        "../scripts/design_array.py"
