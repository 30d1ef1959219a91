"""Jobs on uploaded ratings files."""
