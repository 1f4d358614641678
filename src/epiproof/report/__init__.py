"""Results to a document, and the document to the terminal, a file or a page."""
