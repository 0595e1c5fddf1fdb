"""The parts that widgets and panels are made of."""
