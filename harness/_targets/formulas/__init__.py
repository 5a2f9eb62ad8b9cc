"""Laws that are written as formulas. The text is parsed, and never run as code."""
