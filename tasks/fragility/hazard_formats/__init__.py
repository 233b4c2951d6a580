"""One module a kind of hazard file. Each gives the `Curve`s that the file holds."""
