"""Steps that make dates comparable."""
