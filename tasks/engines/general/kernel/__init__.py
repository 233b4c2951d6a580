"""The compiled part of the general engine."""
