"""How results look in a notebook: a module of tables and figures for each package that makes them."""
