"""What the reports of ida and stripes both say: other measures, site-specific risk and loss."""
