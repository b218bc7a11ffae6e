"""Chen (2015): time to produce, inventory and asset prices."""
