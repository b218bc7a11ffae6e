"""Download the public inputs. Nothing else in capdyn uses the network."""
