"""What sympy derives from a model: equations, Jacobian, next generation and R0."""
