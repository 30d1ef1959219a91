"""A built study's stimuli: the Build page, their metrics, and their export as files."""
