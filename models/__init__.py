"""Abstract Pyomo models. They take removed and fixed sets as data, and know nothing of their source."""
