"""Rules that keep every optimal tree, and the starting trees and bounds that they need."""
