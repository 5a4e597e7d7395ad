"""The config: its schema, its adaptive defaults and its checks."""
