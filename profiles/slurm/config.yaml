# snakemake figures/fig7.pdf --profile profiles/slurm, with the `slurm` extra installed.
# Each rule states its memory and run time. Add your site's names on the command line:
#   --default-resources slurm_partition=NAME slurm_account=NAME
executor: slurm
jobs: 100
latency-wait: 60         # seconds for a shared file system to show a new file
retries: 1               # a pre-empted job is started once more
