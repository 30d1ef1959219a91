"""Each account's videos: uploading, importing, and who may use which file."""
