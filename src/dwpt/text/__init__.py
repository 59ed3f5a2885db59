"""Numbers and tables as people and their programs write them. It knows nothing of the model."""
