"""The compiled building blocks of berth plans."""
