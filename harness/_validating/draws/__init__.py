"""Files of draws, as people and programs save them."""
