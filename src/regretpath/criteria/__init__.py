"""The criteria by which a path or a tree is judged, one to a file. `registry` lists them."""
