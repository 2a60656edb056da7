"""Abstract Pyomo models. They take fixings as data and know nothing of how those were found."""
