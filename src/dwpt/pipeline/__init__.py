"""The library as Snakemake sees it: what is out of date, and what the jobs share.

Start with workflow_run.py, which the Snakefile calls. These terms are used throughout:

draw
    One random set of channels.
series
    One curve of a figure. Its plan is a `Task`.
point
    One series at one value of the figure's axis.
block
    The HDF5 file that one job writes, with the results for a range of draws at some points.
cache key
    A hash of everything that an output depends on. It is known before the job runs.
stamp
    The record of the cache key with which an output was made (stamps.py).
marker
    A new file that makes Snakemake rerun a job whose stamp is out of date (marker.py).
generation
    A number that a forced build raises, so that older blocks are not used again (generations.py).
"""
