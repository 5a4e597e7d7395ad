# Applies to every run, beside any --profile. Its keys override that profile's, so keep them apart.

# A job that was cut short is simply done again.
rerun-incomplete: true
# Not `code` or `software-env`: each stage's version is among its params, and says when new code
# gives new numbers. An upgrade then correlates nothing again without need.
rerun-triggers: [mtime, params, input]
# The default scheduler solves an integer program each round, which is slow with many jobs.
scheduler: greedy
