"""Basin averages, and the figures that a flood study takes from them."""
