"""Motion between frames: block searches, dense estimation and drift."""
