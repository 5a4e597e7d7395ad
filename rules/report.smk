rule settle_accounts:
    """Gather what every job used, skipped and doubted."""
    input:
        accounts=wire.accounts,
    output:
        stations=wire.table("stations"),
        skipped=wire.table("skipped"),
        warnings=wire.table("warnings"),
        losses=wire.table("losses"),
    log:
        wire.log("settle_accounts"),
    benchmark:
        wire.benchmark("settle_accounts")
    conda:
        "../envs/measurements.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        plan_account=lambda _: path(layout.PLAN_ACCOUNT),
        plan_account_digest=plan.account_digest,
        geographic=plan.inventory.geographic,
    script:
        "../scripts/settle_accounts.py"


rule publish_results:
    """Write the manifest and the CSV tables."""
    input:
        products=wire.products,
        stacks=wire.by_tile(layout.STACKS),
    output:
        manifest=path(layout.MANIFEST),
        tables=directory(path(layout.CSV_TABLES)),
    log:
        wire.log("publish_results"),
    benchmark:
        wire.benchmark("publish_results")
    conda:
        "../envs/measurements.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        contents=wire.contents,
    script:
        "../scripts/publish_results.py"


rule write_report:
    """Check that the run stands, and write the report."""
    input:
        manifest=path(layout.MANIFEST),
        truth=wire.simulation_output(layout.TRUTH),
    output:
        page=path(layout.REPORT),
        figures=report(
            directory(path(layout.FIGURES)),
            patterns=["{name}.png", "{name}.gif"],
            caption="figure.rst",
            category="Figures",
        ),
        captions=directory(path(layout.CAPTIONS)),
    log:
        wire.log("write_report"),
    benchmark:
        wire.benchmark("write_report")
    conda:
        "../envs/report.yaml"
    threads: size.threads
    resources:
        mem_mb=size.memory,
        runtime=size.runtime,
    params:
        max_loss=plan.config.data.max_loss,
        needs_pairs=wire.needs_pairs,
    script:
        "../scripts/write_report.py"
