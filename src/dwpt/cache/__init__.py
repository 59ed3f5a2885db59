"""What makes work reusable: hashes of code and of files, and a cache of compiled code."""
