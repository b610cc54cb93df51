"""Users' own files and installed plugins: importing them, and knowing which files a result rests on."""
