"""The pages that follow from the code. Each is a series of Markdown blocks."""
