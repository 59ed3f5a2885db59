"""The library as Snakemake sees it: what is to be done, and the jobs that do it."""
