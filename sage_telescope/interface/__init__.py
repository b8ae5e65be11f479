"""What users call and hold: Sage objects in and out, with their docstrings and their stored form."""
