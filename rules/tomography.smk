rule map_velocities:
    """Straight-ray, eikonal and Helmholtz maps of some frequencies."""
    input:
        stations=wire.table("stations"),
        picks=wire.parts("dispersion"),
    output:
        maps=path(layout.TABLE_PART, table="tomography", tile="{part}"),
        summary=path(layout.TABLE_PART, table="tomography_summary", tile="{part}"),
        netcdf=directory(path(layout.MAPS)),
    log:
        wire.log("map_velocities", "part"),
    benchmark:
        wire.benchmark("map_velocities", "part")
    conda:
        "../envs/measurements.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("tomography"),
        frequencies=wire.mapped_frequencies,
        pairs=wire.pair_count,
    script:
        "../scripts/map_velocities.py"
