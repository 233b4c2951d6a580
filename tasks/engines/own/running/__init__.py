"""Running a script, and recording what it tells OpenSees."""
