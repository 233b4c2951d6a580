"""The probability that a limit state is negative."""
