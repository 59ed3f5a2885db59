"""The config: its keys, its schema, and how its layers are loaded."""
