"""Tables in, pictures out. This package knows nothing of studies."""
