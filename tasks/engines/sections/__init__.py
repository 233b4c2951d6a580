"""Cross sections and the rules that place them along a member, as plain data."""
