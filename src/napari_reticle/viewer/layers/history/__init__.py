"""How a layer was made, and what has become of it since."""
