"""From a study file to a filled store: four workflows, what they share, and their runtime."""
