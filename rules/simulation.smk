rule simulate_archive:
    """Write an archive with a known truth, which then goes the way of any other."""
    output:
        waveforms=directory(path(layout.SIMULATED_WAVEFORMS)),
        stations=path(layout.SIMULATED_STATIONS),
        listing=path(layout.SIMULATED_LISTING),
        truth=path(layout.TRUTH),
    log:
        wire.log("simulate_archive"),
    benchmark:
        wire.benchmark("simulate_archive")
    conda:
        "../envs/metadata.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("simulation"),
    script:
        "../scripts/simulate_archive.py"
