"""What a user's function depends on (code, packages and files), and the checks on that in a job."""
