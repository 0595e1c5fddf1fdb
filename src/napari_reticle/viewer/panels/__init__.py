"""The docks that are no single operation's."""
