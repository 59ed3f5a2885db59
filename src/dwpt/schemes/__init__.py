"""The schemes: channels and system in, design out."""
