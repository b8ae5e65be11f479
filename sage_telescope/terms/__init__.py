"""Read an expression or a string into a factored term; its shift quotients; its exact values."""
