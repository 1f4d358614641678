"""Structure, reproduction numbers, equilibria, theorems and claims."""
