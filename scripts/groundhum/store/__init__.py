"""The stored formats. Nothing here does science."""
