rule ground_motion:
    """Band-pass, remove the response and resample onto the common grid."""
    input:
        catalog=wire.catalog,
        instruments=path(layout.INSTRUMENTS),
    output:
        motion=intermediate(path(layout.MOTION)),
        account=path(layout.MOTION_ACCOUNT),
    log:
        wire.log("ground_motion", "edition", "group", "block"),
    benchmark:
        wire.benchmark("ground_motion", "edition", "group", "block")
    conda:
        "../envs/waveforms.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("motion"),
        block=wire.block,
        sites=wire.sites,
        selection=wire.group_selection,
        geographic=plan.inventory.geographic,
        clocks=wire.clocks,
        trace_map=plan.trace_map,
    script:
        "../scripts/ground_motion.py"
