# snakemake --profile slurm. docs/cluster.md explains each setting.

# --- Edit these for your site. ---

# Remove the # from the first line, and from those that your cluster requires.
# default-resources:
#   slurm_account: my_account
#   slurm_partition: my_partition

# The most jobs queued or running at once.
jobs: 200

# --- The rest suits any site. profiles/default overrides whole keys, so share none with it. ---

executor: slurm
software-deployment-method: [conda]
# Each retry asks for twice the memory and run time of the one before.
retries: 2
keep-going: true
show-failed-logs: true
# A shared file system can be slow to show what another node wrote.
latency-wait: 60
# With sacct, a cancelled job hangs the run, and a cluster without accounting never reports.
slurm-status-command: squeue
