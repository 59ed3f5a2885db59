"""The library as Snakemake sees it: what is out of date, and what the jobs share."""
