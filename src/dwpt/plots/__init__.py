"""Drawing pictures from the rows of tables. This package knows nothing of studies."""
