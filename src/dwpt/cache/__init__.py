"""What makes work reusable: hashes, the record of what a result depends on, and compiled code."""
