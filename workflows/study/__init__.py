"""From a study file to a checked structure, records and samples, and what is done with those."""
