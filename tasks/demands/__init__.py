"""Story and floor demands, read from stored runs."""
