"""What a user's function depends on: its code, its packages and its listed files.

sources.py finds these before any job runs, for the cache key. guard.py checks in each job that the
function uses nothing else.
"""
