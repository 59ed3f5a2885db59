# Snakemake reads this on every run; options on the command line override it.
cores: all               # unless your own profile has `cores`
scheduler: greedy        # jobs are alike, so the exact scheduler would only cost time
rerun-triggers: [mtime]  # our own stamps cover params, code, and what the code reads
quiet: host
show-failed-logs: true
# After a kill, the same command carries on: files are renamed only when complete, and the
# Snakefile takes a lock that ends with its process.
rerun-incomplete: true
nolock: true
