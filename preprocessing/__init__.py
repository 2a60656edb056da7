"""Pegging tests, one a file. Each proposes fixings; `pipeline.peg` applies them."""
