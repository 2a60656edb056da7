"""Reading and writing Pyomo's `.dat` files."""
