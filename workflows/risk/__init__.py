"""What follows from damage states in any workflow: other measures, site-specific risk, loss."""
