"""From a config and a station list to jobs. Runs in the main Snakemake process."""
