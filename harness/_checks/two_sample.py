"""Two samples."""
