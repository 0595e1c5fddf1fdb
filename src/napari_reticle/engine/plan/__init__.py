"""From the arguments of a call to the work that it takes."""
