"""Language-neutral prose and mathematics: messages, the document tree and formula printers."""
