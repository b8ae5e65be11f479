"""
Proofs for a reader.

``arguments`` lays out a proof as lemmas, and ``wording`` and ``itemising`` put those into words. ``typesetting`` and
``breaking`` turn any paragraphs of words and formulas into text, LaTeX or HTML; they know nothing of proofs.
"""
