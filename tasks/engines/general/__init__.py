"""The fast engine for scripts: from the commands that built a model to its response."""
