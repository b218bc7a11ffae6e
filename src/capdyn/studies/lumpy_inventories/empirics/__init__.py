"""The national accounts, and their business-cycle statistics."""
