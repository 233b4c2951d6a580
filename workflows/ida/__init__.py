"""Collapse fragility by incremental dynamic analysis of sampled models."""
