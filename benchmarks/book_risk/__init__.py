"""The figures of docs/records/books.md."""
