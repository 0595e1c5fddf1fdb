"""The Workbench: find an operation, and see, change and export the steps of a layer."""
