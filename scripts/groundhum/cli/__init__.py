"""The `groundhum` command."""
