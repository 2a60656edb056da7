"""Files, tables and graphs, in and out. `registry` lists the formats."""
