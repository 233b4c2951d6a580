"""Bayesian regression of a table, and the failure probabilities that follow from it."""
