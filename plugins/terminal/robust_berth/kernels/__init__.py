"""The compiled building blocks of robust berth plans."""
