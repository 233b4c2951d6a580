"""Tcl scripts, with their commands forwarded to OpenSeesPy."""
