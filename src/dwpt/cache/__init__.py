"""What makes work reusable: hashes of source, the record of what a job read, compiled code."""
