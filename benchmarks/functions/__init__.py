"""`default` on black boxes, beside what its users would pick instead, on equal evaluations."""
