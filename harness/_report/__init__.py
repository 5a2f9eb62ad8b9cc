"""Pages, tables and terminal text, from results alone.

Of the other packages it may use only the list of diagnosis codes in `_evidence`.
"""
