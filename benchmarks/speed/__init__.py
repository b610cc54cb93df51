"""How fast the searches are, beside the scripts that their libraries' users would write."""
