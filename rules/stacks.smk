rule stack_tile:
    """Stack a tile's correlations over all blocks, with the corrections of the checks."""
    input:
        correlations=wire.correlations,
        checks=wire.checks,
    output:
        stacks=path(layout.STACKS),
    log:
        wire.log("stack_tile", "tile"),
    benchmark:
        wire.benchmark("stack_tile", "tile")
    conda:
        "../envs/spectra.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("stack"),
    script:
        "../scripts/stack_tile.py"


rule import_stacks:
    """Store SAC stacks that were made elsewhere as a tile."""
    output:
        stacks=path(layout.IMPORTED),
    log:
        wire.log("import_stacks", "tile"),
    benchmark:
        wire.benchmark("import_stacks", "tile")
    wildcard_constraints:
        tile=r"sac\d+",
    conda:
        "../envs/waveforms.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("import"),
        listing=wire.import_list,
        files=wire.import_digest,
    script:
        "../scripts/import_stacks.py"
