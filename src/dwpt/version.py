"""The version of dwpt. The package's metadata, `dwpt --version` and stored results all use it."""

__version__ = "0.2.0"
