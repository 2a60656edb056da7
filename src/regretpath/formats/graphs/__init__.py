"""Formats that were made for graphs: GraphML, TNTP and DIMACS, and NetworkX's graphs."""
