"""From folders, archives, downloads and documents to source text. Nothing is run."""
