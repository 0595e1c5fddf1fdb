"""From a result's provenance to a recipe or a script."""
