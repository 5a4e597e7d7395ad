rule index_files:
    """Read the headers of one shard of the archive's files."""
    input:
        wire.simulation_output(layout.SIMULATED_LISTING),
    output:
        index=path(layout.INDEX),
    log:
        wire.log("index_files", "edition", "generation", "shard"),
    benchmark:
        wire.benchmark("index_files", "edition", "generation", "shard")
    conda:
        "../envs/waveforms.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("index"),
        listing=wire.listing,
        trace_map=plan.trace_map,
    script:
        "../scripts/index_files.py"


rule merge_index:
    """Merge the shards into a catalog of the archive."""
    input:
        shards=wire.shards,
    output:
        catalog=path(layout.CATALOG),
    log:
        wire.log("merge_index", "edition", "generation"),
    benchmark:
        wire.benchmark("merge_index", "edition", "generation")
    conda:
        "../envs/waveforms.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("index"),
        shard_counts=wire.shard_counts,
    script:
        "../scripts/merge_index.py"


checkpoint notice_changes:
    """Find what late or changed files touch. A first run has no need of this."""
    input:
        shards=wire.shards,
    output:
        changes=path(layout.CHANGES),
    log:
        wire.log("notice_changes", "edition", "generation"),
    benchmark:
        wire.benchmark("notice_changes", "edition", "generation")
    conda:
        "../envs/waveforms.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        shard_counts=wire.shard_counts,
    script:
        "../scripts/notice_changes.py"


rule survey_archive:
    """Account for faulty files and unlisted stations, and stop early if there is no data."""
    input:
        catalog=wire.latest_catalog,
    output:
        account=path(layout.ARCHIVE_ACCOUNT),
    log:
        wire.log("survey_archive"),
    benchmark:
        wire.benchmark("survey_archive")
    conda:
        "../envs/waveforms.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        selection=wire.selection,
        sites=wire.site_codes,
        span=wire.run_span,
    script:
        "../scripts/survey_archive.py"


rule evaluate_instruments:
    """Evaluate a group's responses. The sites' digests tell when their metadata has changed."""
    input:
        wire.simulation_output(layout.SIMULATED_STATIONS),
    output:
        instruments=path(layout.INSTRUMENTS),
    log:
        wire.log("evaluate_instruments", "group"),
    benchmark:
        wire.benchmark("evaluate_instruments", "group")
    conda:
        "../envs/metadata.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        settings=wire.settings("instruments"),
        sites=wire.site_digests,
        station_files=lambda _: path(layout.STATION_FILES),
        overrides=wire.overrides,
    script:
        "../scripts/evaluate_instruments.py"
