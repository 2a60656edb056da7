"""The methods. `registry` says which can take which problem, and `dispatch` runs the one chosen."""
