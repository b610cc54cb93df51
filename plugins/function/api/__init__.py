"""The Python interface: `minimize`, `Optimizer`, their result, and resuming them."""
