"""Pictures of networks and their answers."""
