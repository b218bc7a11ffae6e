"""The equilibrium model of Meier (2016): firms whose orders of capital arrive after a random wait."""
