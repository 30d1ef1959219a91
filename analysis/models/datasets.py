"""Uploaded ratings files."""
