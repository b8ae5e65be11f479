"""The syntax tree of what a user writes: from text or Sage, and back. Nothing here knows what a tree means."""
