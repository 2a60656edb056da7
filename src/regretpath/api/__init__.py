"""One file for each public function. `result` has what they return, and `trips` solves many trips."""
