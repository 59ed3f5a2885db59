"""The library as Snakemake sees it: what is out of date, and what the jobs share.

A *draw* is one random set of channels. A *series* is one curve of a figure, and its plan is a
`Task`. A *point* is a series at one value of its axis. A *block* is the file of one job, which
holds a run of draws at some points.
"""
