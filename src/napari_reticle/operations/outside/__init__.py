"""Other people's operations: found in installed packages, and fitted to the engine."""
