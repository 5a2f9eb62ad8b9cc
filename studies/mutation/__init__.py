"""How many wrong samplers the judge catches. docs/mutation.md has the method and the figures."""
