"""The checked `Question`, and the problems into which it splits."""
