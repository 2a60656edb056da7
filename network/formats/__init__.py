"""File formats. `reading.read` and `writing.write` choose among them."""
