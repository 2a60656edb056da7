"""The game between a solution and its rival, which gives incumbents and lower bounds."""
