"""`evoquay design`: composing a method from all the parts that fit a problem, by racing candidates."""
